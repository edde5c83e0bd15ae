#include <fmt/format.h>
#include <array>
#include <numeric>
#include <span>
#include "framework/core/curve.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

const Settings quiet{"output.report=false", "output.fields.write=false"};

double mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double range(std::span<const double> values) { return std::ranges::max(values) - std::ranges::min(values); }

fs::path propeller(const Scratch& scratch, const fs::path& data) {
  return scratch.write("a.yaml", fmt::format(R"(
fluid: {{kinematic_viscosity: 1.5e-5}}
bodies: {{p: {{type: propeller, blade: {{file: "{0}/geometry.csv", polars: "{0}/polars"}}, sections: 16, speed: 5003 rpm}}}}
wake: {{type: filaments, age: 6 rev, free_age: 2 rev}}
time: {{end: 8 rev}})",
                                             data.string()));
}

}  // namespace

TEST_CASE("at 30 degrees of yaw the NREL 5 MW keeps OLAF's share of its loads") {
  const auto deck = public_data("nrel5mw/openfast/NRELOffshrBsline5MW_Onshore_AeroDyn15.dat");
  if (!deck) return;
  const Scratch scratch;
  const fs::path file = scratch.write("a.yaml", fmt::format(R"(
inflow: {{speed: 8}}
bodies: {{t: {{type: rotor, blade: {{file: "{}", straighten: true}}, hub_radius: 1.5, speed: 9.16 rpm, sections: from_file}}}}
time: {{step: 10 deg, end: 16 rev}})",
                                                            deck->string()));
  for (const char* wake :
       {"wake={type: filaments, age: 12 rev, free_age: 3.75 rev}", "wake={cell_size: D/16, length: 4 D}", "wake=bem"}) {
    const Run straight(file, quiet + Settings{wake});
    const Run yawed(file, quiet + Settings{wake, "bodies.t.yaw=30 deg"});
    const auto share = [&](const char* load) { return yawed.summary(load) / straight.summary(load); };
    MESSAGE(fmt::format("{}: {:.4f} of the thrust, {:.4f} of the power", wake, share("/bodies/t/thrust"),
                        share("/bodies/t/power")));
    if (contains(wake, "bem")) continue;
    // OpenFAST 5.0's OLAF with the same panels, step and ages.
    CHECK(std::abs(share("/bodies/t/thrust") - 354862. / 402582) < 0.003);
    CHECK(std::abs(share("/bodies/t/power") - 1606646. / 2073929) < 0.006);
  }
}

TEST_CASE("dynamic stall brings the S809's loops nearer to the measured ones") {
  const auto data = public_data("s809_osu");
  if (!data) return;
  const Scratch scratch;
  const fs::path file = scratch.write("a.yaml", fmt::format(R"(
inflow: {{speed: 34.5}}
bodies: {{w: {{type: wing, blade: {{span: 2000, chord: 0.457, polar: "{}/static_re1m.csv"}}, sections: 2}}}}
wake: {{type: prescribed, age: 0.5}}
time: {{end: 3.5, step: 0.01}})",
                                                            data->string()));
  std::map<std::string, std::array<double, 3>> errors;
  for (const std::string& model : module_names("dynamic_stall")) {
    std::array<double, 3> squares{};
    double count = 0;
    for (const auto& entry : fs::directory_iterator(*data / "pitching")) {
      Columns measured = read_table(entry.path());
      const std::vector<double>& times = measured["t_s"];
      const Run run(
          file,
          quiet + Settings{"bodies.w.model.dynamic_stall=" + model, fmt::format("time.end={}", times.back()),
                           fmt::format("bodies.w.incidence={{file: '{}', column: alpha}}", entry.path().string())});
      Columns loads = run.table("loads_w.csv");
      const double reference = 1.225 / 2 * square(34.5) * 2000 * 0.457;
      const std::array<Curve, 3> found{
          {{loads["time"], loads["lift"]}, {loads["time"], loads["drag"]}, {loads["time"], loads["moment"]}}};
      for (std::size_t row = times.size() / 3; row < times.size(); ++row, ++count) {
        squares[0] += square(found[0].at(times[row]) / reference - measured["cl"][row]);
        squares[1] += square(found[1].at(times[row]) / reference - measured["cd_pressure"][row]);
        squares[2] += square(found[2].at(times[row]) / reference / 0.457 - measured["cm"][row]);
      }
    }
    std::ranges::transform(squares, errors[model].begin(), [&](double sum) { return std::sqrt(sum / count); });
    MESSAGE(fmt::format("{}: RMS errors of cl, cd and cm {:.4f}", model, fmt::join(errors[model], ", ")));
  }
  CHECK(errors["oye"][0] < 0.67 * errors["none"][0]);
  CHECK(errors["beddoes_leishman"][0] < 0.57 * errors["none"][0]);
  CHECK(errors["beddoes_leishman"][1] < 0.89 * errors["none"][1]);
  CHECK(errors["beddoes_leishman"][2] < 0.94 * errors["none"][2]);
}

TEST_CASE("the UNH cross-flow turbine's thrust and power are as near to the measured ones as the manual says") {
  const auto data = public_data("unh_rvat");
  if (!data) return;
  const Scratch scratch;
  const fs::path file = scratch.write("a.yaml", R"(
fluid: {density: 1000, kinematic_viscosity: 1e-6}
inflow: {speed: 1}
bodies:
  t: {type: cross_flow_rotor, radius: 0.5, mount: 0.5, sections: 6, struts: {count: 1, chord: 0.14, thickness: 0.2},
      blade: {span: 1, chord: 0.14}}
wake: {type: filaments, age: 6 rev, free_age: 1.5 rev}
time: {end: 9 rev, average: 3 rev})");
  const fs::path tripped = scratch.path() / "tripped.csv";
  REQUIRE(
      wakeloom({"polar",           "0020", "--re",   "1e5", "--re", "2e5", "--re",   "5e5", "--suction-trip", "0.05",
                "--pressure-trip", "0.05", "--from", "-22", "--to", "22",  "--step", "2",   "--output",       tripped})
          .status == 0);
  for (const auto& [polar, cp_error, ct_error] :
       {std::tuple{*data / "polars/naca0021.csv", 0.18, 0.07}, {tripped, 0.12, 0.15}}) {
    // Bachant and Wosnik's measurements at 1 m/s.
    for (const auto& [ratio, cp, ct] : {std::array{1.0, 0.091, 0.67},
                                        {1.4, 0.198, 0.79},
                                        {1.9, 0.262, 0.91},
                                        {2.5, 0.178, 1.00},
                                        {3.0, 0.017, 1.04}}) {
      const Run run(file, quiet + Settings{fmt::format("bodies.t.speed={}", 2 * ratio),
                                           "bodies.t.blade.polar=" + polar.string()});
      MESSAGE(fmt::format("{}, tip-speed ratio {}: cp {:.3f} ({}), ct {:.2f} ({})", polar.stem().string(), ratio,
                          run.summary("/bodies/t/cp"), cp, run.summary("/bodies/t/ct"), ct));
      CHECK(std::abs(run.summary("/bodies/t/cp") - cp) < cp_error);
      CHECK(std::abs(run.summary("/bodies/t/ct") - ct) < ct_error);
    }
  }
}

TEST_CASE("the APC 10x7 propeller's thrust curve") {
  const auto data = public_data("apc_propeller");
  if (!data) return;
  const Scratch scratch;
  // Measured at the University of Illinois, at 5,000 rpm.
  for (const auto& [advance, ct, cp] : {std::array{0.173, 0.1419, 0.0760},
                                        {0.342, 0.1145, 0.0706},
                                        {0.516, 0.0811, 0.0594},
                                        {0.663, 0.0507, 0.0464},
                                        {0.75, 0.0294, 0.0364}}) {
    for (const Settings& wake : {Settings{}, Settings{"wake=bem"}}) {
      const Run run(propeller(scratch, *data),
                    quiet + wake + Settings{fmt::format("inflow.speed={}", advance * 5003 / 60 * 0.254)});
      MESSAGE(fmt::format("J {}, {}: ct {:.4f} ({}), cp {:.4f} ({})", advance, wake.empty() ? "filaments" : "bem",
                          run.summary("/bodies/p/ct"), ct, run.summary("/bodies/p/cp"), cp));
      CHECK(std::abs(run.summary("/bodies/p/ct") - ct) < 0.013);
    }
  }
}

TEST_CASE("a hovering rotor's thrust is steady for 30 revolutions") {
  const auto data = public_data("apc_propeller");
  if (!data) return;
  const Scratch scratch;
  for (const char* wake : {"wake={cell_size: D/16, length: 2.5 D}", "wake={type: filaments}"}) {
    const Run run(propeller(scratch, *data),
                  quiet + Settings{wake, "bodies.p.tilt=90 deg", "time={end: 30 rev, average: 10 rev}"});
    Columns loads = run.table("loads_p.csv");
    std::vector<std::vector<double>> revolutions(30);
    for (std::size_t row = 0; row < loads["time"].size(); ++row) {
      revolutions[static_cast<std::size_t>(loads["time"][row] * 5003 / 60 - 1e-4)].push_back(loads["thrust"][row]);
    }
    std::vector<double> means;
    for (const auto& thrusts : std::span(revolutions).last(15)) means.push_back(mean(thrusts));
    MESSAGE(fmt::format("{}: ct {:.4f} (measured 0.1564); revolutions 16 to 30 span {:.2f} %", wake,
                        run.summary("/bodies/p/ct"), 100 * range(means) / mean(means)));
    CHECK(range(means) < 0.025 * mean(means));
    CHECK(run.summary("/bodies/p/ct") == within(0.1564, 0.1));
  }
}

TEST_CASE("a turbine 5 D behind another recovers power as the turbulence rises") {
  double last = 0;
  for (const double intensity : {0.0, 0.06, 0.12}) {
    const Run run(
        shipped("iea15mw_steering.yaml"),
        quiet + Settings{fmt::format("inflow={{type: turbulent, speed: 9, intensity: {}}}", intensity), "ground={}",
                         "bodies.first.yaw=0 deg", "bodies.second.position=[5 D, 0, 150]", "bodies.second.speed=5 rpm",
                         "wake={cell_size: D/10, length: 2 D}", "time={end: 1200, average: 900}"});
    const double share = run.summary("/bodies/second/power") / run.summary("/bodies/first/power");
    MESSAGE(fmt::format("intensity {}: {:.3f} of the first one's power", intensity, share));
    CHECK(share > last);
    CHECK(share < 0.8);
    last = share;
  }
}

}  // namespace wakeloom::test
