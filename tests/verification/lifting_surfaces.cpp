#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

const Settings surface_models{"{type: filament_lattice, chordwise_panels: 8}",
                              "{type: panel, boundary_layer: false, chordwise_panels: 40}"};

// In a unit flow of unit density.
Run thin_wing(const std::string& model, const std::string& planform, const Settings& more) {
  return Run(shipped("circular_wing.yaml"),
             Settings{"bodies.wing.model=" + model, "output={report: false, fields: {write: false}}",
                      fmt::format("bodies.wing.blade={{{}{}}}", planform,
                                  contains(model, "type: panel") ? ", naca: '0002'" : "")} +
                 more);
}

// In the Trefftz plane, by Glauert's series through the run's own circulation.
double trefftz_drag(const Run& run, double span) {
  Columns table = run.table("span_wing.csv");
  const std::vector<double>& circulation = table["circulation"];
  double drag = 0;
  for (std::size_t mode = 1; mode < circulation.size(); ++mode) {
    double amplitude = 0;
    for (std::size_t row = 0; row < circulation.size(); ++row) {
      amplitude += 2 * circulation[row] * std::sin(static_cast<double>(mode) * std::acos(2 * table["r"][row] / span)) /
                   static_cast<double>(circulation.size());
    }
    drag += pi / 8 * static_cast<double>(mode) * square(amplitude);
  }
  return drag;
}

}  // namespace

TEST_CASE("lattices and panels give elliptic and circular wings the induced drag of an elliptic loading") {
  for (const std::string& model : surface_models) {
    for (const double span : {1.0, 5.0}) {
      const Run run = thin_wing(model, fmt::format("planform: elliptic, span: {}, chord: 1, straight_line: 0.5", span),
                                {"bodies.wing.sections=20", "wake={type: prescribed, age: 100}",
                                 fmt::format("time={{step: {}, end: {}}}", span / 2, 15 * span)});
      const double ratio = run.summary("/bodies/wing/cd") / (square(run.summary("/bodies/wing/cl")) / (4 * span));
      MESSAGE(fmt::format("{}, span {}: {:.4f} of it", model, span, ratio));
      CHECK(ratio == within(1, 0.01));
    }
  }
}

TEST_CASE("a swept and tapered wing has the drag of its wake in the Trefftz plane") {
  for (const std::string& model : surface_models) {
    for (const int sweep : {-30, 45}) {
      const Run run =
          thin_wing(model, fmt::format("span: 4, chord: 1, taper: 0.4, sweep: {} deg", sweep),
                    {"bodies.wing.sections=20", "wake={type: prescribed, age: 100}", "time={step: 2, end: 60}"});
      MESSAGE(fmt::format("{}, {} deg: {:.4f} of it", model, sweep,
                          run.summary("/bodies/wing/drag") / trefftz_drag(run, 4)));
      CHECK(run.summary("/bodies/wing/drag") == within(trefftz_drag(run, 4), 0.01));
    }
  }
}

TEST_CASE("a lattice that starts impulsively follows Wagner's function, at any step") {
  for (const auto& [panels, step] : {std::pair{8, 0.03125}, {8, 0.0625}, {8, 0.125}, {8, 0.25}, {4, 0.125}}) {
    Columns loads =
        thin_wing(fmt::format("{{type: filament_lattice, chordwise_panels: {}}}", panels), "span: 2000, chord: 1",
                  {"bodies.wing.sections=4", "wake={type: prescribed, age: 100}",
                   fmt::format("time={{step: {}, end: 5}}", step)})
            .table("loads_wing.csv");
    double worst = 0;
    for (const auto& [chords, exact] : {std::pair{1.0, 0.6693}, {2.0, 0.7580}, {3.0, 0.8125}, {5.0, 0.8750}}) {
      const double lift = loads["lift"].at(static_cast<std::size_t>(chords / step) - 1) / (2000 * pi * degree);
      worst = std::max(worst, std::abs(lift - exact));
    }
    MESSAGE(fmt::format("{} panels, steps of {} chords: within {:.4f}", panels, step, worst));
    CHECK(worst < 0.015);
  }
}

TEST_CASE("plunging lattices and panels have Garrick's thrust") {
  // At a reduced frequency of 0.25, where Theodorsen's function is 0.6926 - 0.1852 i.
  for (const std::string& model : surface_models) {
    const Run run =
        thin_wing(model, "span: 1000, chord: 1",
                  {"bodies.wing.sections=4", "bodies.wing.incidence=0 deg", "wake={type: prescribed, age: 100}",
                   fmt::format("bodies.wing.platform.heave={{amplitude: 0.05, period: {}}}", 4 * pi),
                   fmt::format("time={{step: {}, end: {}, average: {}}}", pi / 15, 12 * pi, 4 * pi)});
    CHECK(-run.summary("/bodies/wing/drag") / 1000 ==
          within(pi / 2 * square(0.025) * (square(0.6926) + square(0.1852)), 0.02));
  }
}

TEST_CASE("a lattice restarts exactly while it sheds") {
  const auto pitching = [](double end) {
    return thin_wing("filament_lattice", "span: 4, chord: 1",
                     {"bodies.wing.sections=4", "bodies.wing.incidence={amplitude: 3 deg, period: 4}",
                      "wake={type: prescribed, age: 8}", fmt::format("time={{step: 0.25, end: {}}}", end)});
  };
  const Run half = pitching(2);
  REQUIRE(wakeloom({"run", half.folder() / "case.yaml", "--output", half.folder(), "--restart",
                    half.folder() / "checkpoint.h5", "--set", "time.end=4"})
              .status == 0);
  CHECK(half.table("loads_wing.csv")["lift"] == pitching(4).table("loads_wing.csv")["lift"]);
}

TEST_CASE("a lifting line of many sections, whose equations are iterated, converges as fast and to the same lift") {
  const auto lift = [](int sections) {
    const Run run =
        thin_wing("{type: lifting_line, iterations: 6}", "planform: elliptic, span: 5, chord: 1",
                  {fmt::format("bodies.wing.sections={}", sections), "wake=prescribed", "time={step: 5, end: 20}"});
    CHECK_FALSE(contains(run.summary_text("/warnings"), "converge"));
    return run.summary("/bodies/wing/lift");
  };
  CHECK(lift(333) == within(lift(150), 1e-4));
}

TEST_CASE("keys of blades that their combination ignores are refused, unless at their defaults") {
  const auto refused = [](const fs::path& file, const Settings& settings, const std::string& key) {
    const std::string message = refusal(file, settings);
    CHECK_MESSAGE((contains(message, key + ":") && contains(message, "has no effect")), key, " gave ", message);
  };
  const fs::path wing = shipped("circular_wing.yaml");
  refused(wing, {"bodies.wing.model={type: filament_lattice, camber: 0, camber_position: 0.4}"}, "camber_position");
  refused(wing, {"bodies.wing.model={type: filament_lattice, viscous_correction: false, iterations: 5}"}, "iterations");
  refused(wing, {"bodies.wing.model.dynamic_stall=oye"}, "dynamic_stall");
  refused(wing, {"bodies.wing.blade.straighten=true"}, "straighten");
  refused(wing, {"bodies.wing.blade.planform=rectangular", "bodies.wing.blade.straight_line=0.5"}, "straight_line");
  refused(wing, {"bodies.wing.blade.naca='0012'", "bodies.wing.model={type: panel, boundary_layer: false, n_crit: 5}"},
          "n_crit");
  refused(wing, {"bodies.wing.blade.naca='0012'", "bodies.wing.model={type: panel, rotation: false}"}, "rotation");
  const std::string cross_flow =
      "bodies.wing={type: cross_flow_rotor, radius: 1, speed: 3, blade: {span: 1, chord: 0.1}}";
  refused(wing, {cross_flow, "bodies.wing.struts.chord=0.1"}, "struts.chord");
  CHECK(refusal(wing, {cross_flow, "bodies.wing.struts={count: 0, drag_coefficient: 0.02}"}).empty());
  const fs::path rotor = shipped("iea15mw_filaments.yaml");
  refused(rotor,
          {"bodies.turbine.model.dynamic_stall={type: beddoes_leishman, vortex_lift: false, vortex_decay_time: 4}"},
          "vortex_decay_time");
  refused(rotor,
          {"bodies.turbine.model={type: prescribed_circulation, ellipse: 50}", "bodies.turbine.stall_delay=snel"},
          "stall_delay");
}

}  // namespace wakeloom::test
