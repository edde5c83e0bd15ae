#include "framework/interfaces/structure.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/core/rainflow.hpp"
#include "tests/support/soft_turbine.hpp"

namespace wakeloom::test {
namespace {

// One uniform blade on a hub of no size.
class Cantilever {
 public:
  static constexpr double length = 10;     // m
  static constexpr double mass = 5;        // kg/m
  static constexpr double flap = 2e5;      // N m^2
  static constexpr double edge = 9e5;      // N m^2
  static constexpr double torsion = 4e3;   // N m^2
  static constexpr double inertia = 0.02;  // kg m
  static constexpr std::size_t strips = 100;
  static constexpr double width = length / strips;
  static double scale(double stiffness) { return std::sqrt(stiffness / mass) / square(length); }  // rad/s

  explicit Cantilever(const std::string& keys, double speed = 0, double twist = 0)
      : structure_(make<Structure>(fmt::format("{{type: modal, damping_ratio: 0, tower_modes: 0, {}}}", keys))),
        speed_(speed) {
    Skeleton skeleton{.blades = 1, .loaded_points = strips};
    skeleton.line.resize(2);
    skeleton.line[1].span = length;
    for (std::size_t strip = 0; strip < strips; ++strip)
      skeleton.points.push_back({0, 0, width * (static_cast<double>(strip) + 0.5)});
    traits =
        structure_->attach(skeleton, {.blade = {.stations = {{0, mass, flap, edge, twist, torsion, inertia},
                                                             {length, mass, flap, edge, twist, torsion, inertia}}}});
  }

  // Under a load for each metre, and a damper (N s/m^2) to the ground. Returns the work (J) that they do.
  double advance(double step, const SectionForce& load = {}, double damper = 0) {
    double work = 0;
    const auto loads = [&](std::span<const SectionMotion> motions, std::span<SectionForce> forces) {
      for (std::size_t strip = 0; strip < strips; ++strip) {
        forces[strip] = {width * (load.force - damper * motions[strip].velocity), width * load.moment};
        work += step * dot(forces[strip].force, motions[strip].velocity);
      }
    };
    structure_->advance(time, step, {{}, {}, {azimuth + speed_ * (time + step / 2), speed_}, 0, {{}}}, loads, response);
    time += step;
    return work;
  }

  void settle(const SectionForce& load) {
    while (time < 10) advance(0.002, load);
  }

  // In rad/s, of its ringing once a small load is gone.
  double ringing(const Vec3& load) {
    settle({load});
    const auto tip = [&] { return dot(load, {response.tips[0].out_of_plane, response.tips[0].in_plane, 0}); };
    std::vector<double> crossings;
    while (crossings.size() <= 60 && time < 100) {
      const double before = tip();
      advance(0.001);
      if (before * tip() < 0) crossings.push_back(time);
    }
    return 60 * pi / (crossings.back() - crossings.front());
  }

  StructureTraits traits;
  Response response;
  double time = 0;
  double azimuth = 0;

 private:
  std::shared_ptr<Structure> structure_;
  double speed_;
};

}  // namespace

TEST_CASE("a uniform cantilever has its exact frequencies, however its axes are twisted") {
  for (const double twist : {0.0, 0.5}) {
    const Cantilever beam("flap_modes: 3, edge_modes: 2", 0, twist);
    std::map<std::string, double> found(beam.traits.frequencies.begin(), beam.traits.frequencies.end());
    const double flap = Cantilever::scale(Cantilever::flap);
    const double edge = Cantilever::scale(Cantilever::edge);
    for (const auto& [name, exact] :
         {std::pair{"blade_flap_1", 3.51602 * flap},
          {"blade_flap_2", 22.0345 * flap},
          {"blade_flap_3", 61.6972 * flap},
          {"blade_edge_1", 3.51602 * edge},
          {"blade_edge_2", 22.0345 * edge},
          {"blade_torsion_1", pi / 2 / Cantilever::length * std::sqrt(Cantilever::torsion / Cantilever::inertia)}}) {
      CHECK_MESSAGE(2 * pi * found[name] == within(exact, 0.005), std::string(name));
    }
  }
}

TEST_CASE("it bends and twists as beam theory says, under the air's loads and its own weight") {
  Cantilever beam("gravity: 0, edge_modes: 2, torsion_modes: 2, settling_time: 10");
  beam.settle({{3, -2, 0}, 0.1});
  const double area = square(Cantilever::length);
  CHECK(beam.response.tips[0].out_of_plane == within(3 * square(area) / (8 * Cantilever::flap), 0.005));
  CHECK(beam.response.tips[0].in_plane == within(-2 * square(area) / (8 * Cantilever::edge), 0.005));
  CHECK(beam.response.tips[0].twist == within(-0.1 * area / (2 * Cantilever::torsion), 0.01));
  CHECK(beam.response.roots[0].out_of_plane == within(3 * area / 2, 1e-3));
  CHECK(beam.response.roots[0].in_plane == within(2 * area / 2, 1e-3));

  Cantilever level("gravity: 10, edge_modes: 2, settling_time: 10");
  level.azimuth = pi / 2;
  level.settle({});
  CHECK(level.response.tips[0].in_plane ==
        within(-10 * Cantilever::mass * square(area) / (8 * Cantilever::edge), 0.005));
  CHECK(level.response.roots[0].in_plane == within(10 * Cantilever::mass * area / 2, 1e-3));
}

TEST_CASE("rotation stiffens it as in the tables of Wright et al. (1982)") {
  const char* keys = "gravity: 0, flap_modes: 3, edge_modes: 3, settling_time: 10";
  for (const auto& [speed, exact] : {std::pair{3.0, 4.7973}, {6, 7.3604}, {12, 13.1702}}) {
    const double flap = Cantilever::scale(Cantilever::flap);
    CHECK(Cantilever(keys, speed * flap).ringing({0.1, 0, 0}) == within(exact * flap, 0.01));
  }
  // In the plane, the centrifugal force also pulls the blade aside.
  const double edge = Cantilever::scale(Cantilever::edge);
  CHECK(Cantilever(keys, 3 * edge).ringing({0, 0.1, 0}) == within(edge * std::sqrt(square(4.7973) - 9), 0.01));
}

TEST_CASE("an undamped blade gives back the energy that it was given a hundred periods before") {
  const auto returned = [](double periods) {
    Cantilever beam("gravity: 0, settling_time: 0", 0, 0.3);
    const double period = 1 / beam.traits.frequencies.front().second;
    const double step = beam.traits.longest_step;
    while (beam.time < period / 2) beam.advance(step, {{80, 60, 0}});
    CHECK(beam.response.tips[0].out_of_plane > 0.05 * Cantilever::length);
    while (beam.time < (periods + 0.5) * period) beam.advance(step);
    double energy = 0;
    while (beam.time < (periods + 12) * period) energy -= beam.advance(step / 4, {}, 10);
    return energy;
  };
  CHECK(returned(100) == within(returned(0), 0.001));
}

TEST_CASE("rainflow counting gives the cycles of the example in ASTM E1049") {
  for (const double exponent : {1.0, 4.0, 10.0}) {
    Rainflow cycles(exponent);
    for (const double load : {-2.0, 0.0, 1.0, 1.0, -3.0, 5.0, 2.0, -1.0, 3.0, -4.0, 4.0, -2.0}) cycles.add(load);
    double damage = 0;
    for (const auto& [range, count] : {std::pair{3, 0.5}, {4, 1.5}, {6, 0.5}, {8, 1.0}, {9, 0.5}})
      damage += count * std::pow(range, exponent);
    CHECK(cycles.equivalent_range(7) == within(std::pow(damage / 7, 1 / exponent), 1e-12));
  }
}

TEST_CASE("a very stiff turbine has the loads of a rigid one, and its tower carries them") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings pitched{"bodies.t.pitch=2 deg", "bodies.t.yaw=10 deg", "time.end=4"};
  const Run rigid(file, pitched + Settings{"bodies.t.structure=rigid"});
  const std::string weightless =
      "bodies.t.structure={type: modal, flap_modes: 0, edge_modes: 0, tower_modes: 0, gravity: 0, rotor_inertia: 1}";
  const Run stiff(file, pitched + Settings{weightless});
  for (const char* figure : {"/bodies/t/thrust", "/bodies/t/power"})
    CHECK(stiff.summary(figure) == within(rigid.summary(figure), 1e-6));
  CHECK(stiff.summary("/bodies/t/generator_power") == within(rigid.summary("/bodies/t/power"), 1e-3));
  // Without tilt, the thrust's lever is the hub's height.
  const Settings level = pitched + Settings{"bodies.t.tilt=0 deg"};
  Columns air = Run(file, level + Settings{"bodies.t.structure=rigid", "inflow.exponent=0", "bodies.t.yaw=0 deg"})
                    .table("loads_t.csv");
  Columns tower =
      Run(file, level + Settings{weightless, "inflow.exponent=0", "bodies.t.yaw=0 deg"}).table("loads_t.csv");
  CHECK(tower["tower_fore_aft"].back() == within(20 * air["thrust"].back(), 1e-6));
  CHECK(tower["tower_side"].back() == within(-air["torque"].back(), 1e-6));
}

// Without the lag of the induction and the apparent mass, whose own differences are of first order.
TEST_CASE("the coupling is of second order in the wake's step") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const auto tip = [&](double step) {
    return Run(file, {fmt::format("time={{step: {}, end: 4.8}}", step), "wake={type: bem, dynamic_inflow: false}",
                      "bodies.t.model={unsteady: false}", "inflow.exponent=0",
                      "bodies.t.pitch={amplitude: 3 deg, period: 0.8}"})
        .table("loads_t.csv")["tip_out_of_plane_1"];
  };
  const auto finest = tip(0.002);
  const auto error = [&](std::size_t factor) {
    const auto coarse = tip(0.002 * static_cast<double>(factor));
    double largest = 0;
    for (std::size_t back = 0; back < 400; back += 16)
      largest =
          std::max(largest, std::abs(coarse[coarse.size() - 1 - back / factor] - finest[finest.size() - 1 - back]));
    return largest;
  };
  CHECK(error(16) / error(8) > 3.2);
  CHECK(error(16) < 0.002 * finest.back());
}

TEST_CASE("every wake and lifting body carries a flexible turbine to a steady state at its usual step") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings calm{"inflow.exponent=0", "bodies.t.tilt=0 deg", "bodies.t.structure.gravity=0", "time.end=6 rev"};
  // The models differ in their loads, and in the loads' spread along the blade; the same structure carries them all.
  const auto compliance = [](const Run& run) {
    return run.summary("/bodies/t/tip_deflection") / run.summary("/bodies/t/root_moment");
  };
  const Run momentum(file, calm);
  const auto check = [&](const Settings& settings) {
    INFO(fmt::format("{}", fmt::join(settings, " ")));
    const Run run(file, calm + settings);
    CHECK(compliance(run) == within(compliance(momentum), 0.02));
    CHECK(run.summary("/bodies/t/generator_power") == within(run.summary("/bodies/t/power"), 0.003));
    Columns loads = run.table("loads_t.csv");
    for (const char* column : {"tip_out_of_plane_1", "tip_twist_1"}) {
      const auto [least, most] = std::ranges::minmax(std::span(loads[column]).last(20));
      CHECK_MESSAGE(most - least < 0.05 * std::abs(most), std::string(column));
    }
  };
  for (const std::string& wake : module_names("wake")) {
    check({fmt::format(
        "wake={{type: {}{}}}", wake,
        wake == "bem" ? "" : (wake.starts_with("particle") ? ", cell_size: D/8, length: 1 D" : ", age: 2.5"))});
  }
  for (const std::string& model : module_names("lifting_body")) {
    check({"wake={cell_size: D/8, length: 1 D}",
           fmt::format("bodies.t.model={{type: {}{}}}", model,
                       model == "prescribed_circulation"
                           ? ", file: " + (momentum.folder() / "span_t.csv").string()
                           : (model == "panel" ? ", boundary_layer: false, chordwise_panels: 24" : ""))});
  }
}

TEST_CASE("the IEA 15 MW's torsion, which is too fast for the wake's step, stays at rest near its flutter") {
  const auto twist = [](const std::string& step) {
    const Run run(
        shipped("iea15mw_flexible.yaml"),
        {"wake=bem", "inflow={speed: 11}", "time={end: 40, step: " + step + "}", "output={report: false}",
         "bodies.turbine.tilt=0 deg", "bodies.turbine.tower=none", "bodies.turbine.structure={type: modal, gravity: 0}",
         "bodies.turbine.controller=fixed", "bodies.turbine.pitch=1 deg"});
    return run.table("loads_turbine.csv")["tip_twist_1"];
  };
  const double resolved = twist("0.02").back();
  for (const char* step : {"0.125", "0.16", "0.25", "0.4"}) {
    const std::vector<double> found = twist(step);
    for (const double late : std::span(found).last(8)) CHECK(late == within(resolved, 0.002));
  }
}

TEST_CASE("a counterclockwise turbine is the mirror image of a clockwise one") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  Columns right = Run(file, controlled + Settings{"bodies.t.yaw=20 deg", "time.end=3"}).table("loads_t.csv");
  Columns left =
      Run(file, controlled + Settings{"bodies.t.yaw=-20 deg", "time.end=3", "bodies.t.rotation=counterclockwise"})
          .table("loads_t.csv");
  for (const char* column :
       {"speed", "tip_out_of_plane_2", "tip_in_plane_2", "tip_twist_2", "root_in_plane_2", "tower_fore_aft"}) {
    CHECK_MESSAGE(left[column].back() == within(right[column].back(), 1e-4), std::string(column));
  }
  CHECK(left["tower_side"].back() == within(-right["tower_side"].back(), 1e-4));
}

TEST_CASE(
    "the built-in controller finds the best power in a light wind, and holds rated speed and power in a strong one") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings steady = controlled + Settings{"inflow.exponent=0", "time.end=25"};
  const Run light(file, steady + Settings{"inflow.speed=6"});
  for (const double factor : {0.85, 1.15}) {
    const Run other(file,
                    {"inflow={speed: 6}", fmt::format("bodies.t.speed={}", factor * light.summary("/bodies/t/speed"))});
    CHECK(other.summary("/bodies/t/power") < light.summary("/bodies/t/power"));
  }
  for (const char* structure :
       {"bodies.t.structure.gravity=9.8", "bodies.t.structure={type: rigid, rotor_inertia: 2e4}"}) {
    const Run strong(file, steady + Settings{"inflow.speed=16", structure});
    CHECK(strong.summary("/bodies/t/speed") == within(7, 0.002));
    CHECK(strong.summary("/bodies/t/power") == within(90e3, 0.005));
    CHECK(strong.summary("/bodies/t/generator_power") == within(90e3, 0.002));
  }
}

TEST_CASE("it brings the flexible IEA 15 MW to rest just above rated, where the wake's lag matters most") {
  Columns loads = Run(shipped("iea15mw_flexible.yaml"), {"wake=bem", "inflow={speed: 12.5}", "time={end: 80}",
                                                         "output={report: false}", "bodies.turbine.structure=modal"})
                      .table("loads_turbine.csv");
  const auto [least, most] = std::ranges::minmax(std::span(loads["pitch"]).last(80));
  CHECK(most - least < 0.1);
}

TEST_CASE("each turbine has its own copy of a controller's library, whose state a restart rebuilds") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings first =
      with_library("t", scratch.write("first.in", "110")) + Settings{"time.end=20", "time.step=0.025"};
  const Run alone(file, first);
  CHECK(alone.summary("/bodies/t/speed") == within(110. / 20, 0.002));

  const Settings second{
      "bodies.u={type: rotor, sections: 8, speed: 6, position: [0, 90, 20]}",
      "bodies.u.structure={type: rigid, rotor_inertia: 1e4, gear_ratio: 20}",
      fmt::format("bodies.u.blade={{file: {0}/blade.csv, polars: {0}/polars}}", scratch.path().string())};
  const Run pair(file, first + second + with_library("u", scratch.write("second.in", "130")));
  CHECK(pair.summary("/bodies/u/speed") == within(130. / 20, 0.002));
  CHECK((pair.table("loads_t.csv") == alone.table("loads_t.csv")));

  const Run half(file, first + Settings{"time.end=3"});
  const Outcome rest = wakeloom({"run", half.folder() / "case.yaml", "--output", half.folder(), "--restart",
                                 half.folder() / "checkpoint.h5", "--set", "time.end=20"});
  REQUIRE_MESSAGE(rest.status == 0, rest.errors);
  CHECK((half.table("loads_t.csv") == alone.table("loads_t.csv")));
}

TEST_CASE("what a structure or controller cannot do is refused, and a large deflection is warned of") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const fs::path brief = scratch.write("short.csv", "r,mass,flap_stiffness,edge_stiffness\n0,9,1e6,1e6\n5,9,1e6,1e6\n");
  for (const auto& [settings, cause] : std::vector<std::pair<Settings, const char*>>{
           {{"bodies.t.structure=modal"}, "structure.blade"},
           {{"bodies.t.structure.blade=" + brief.string()}, "from the root to the tip"},
           {{"bodies.t.hub_height=40"}, "a tower that fits"},
           {{"fluid.density=1025"}, "buoyancy"},
           {controlled + Settings{"bodies.t.structure=rigid"}, "rotor_inertia"},
           {controlled + Settings{"bodies.t.pitch=[[0, 0 deg], [1, 2 deg]]"}, "the controller sets it"},
           {{"bodies.t.controller={type: discon, library: " + brief.string() + "}"}, "cannot be loaded"},
           {with_library("t", scratch.write("bad.in", "fast")), "no speed in the file"},
           {with_library("t", scratch.path() / "bad.in") + Settings{"bodies.t.controller.procedure=other"},
            "has no function other"}}) {
    const std::string message = refusal(file, settings);
    CHECK_MESSAGE(contains(message, cause), message);
  }
  scratch.write("beam.csv", "r,mass,flap_stiffness,edge_stiffness\n2,10,1.5e5,9e6\n10,2,1e4,4e5\n");
  CHECK(
      contains(read_file(Run(file, {"bodies.t.fatigue.start=0"}).folder() / "summary.json"), "beyond a linear blade"));
}

}  // namespace wakeloom::test
