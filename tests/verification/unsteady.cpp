#include <fmt/format.h>
#include <complex>
#include "framework/interfaces/body.hpp"
#include "framework/interfaces/tower.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

using Complex = std::complex<double>;

Complex theodorsen(double k) {
  const auto hankel = [&](double order) { return Complex(std::cyl_bessel_j(order, k), -std::cyl_neumann(order, k)); };
  return hankel(1) / (hankel(1) + Complex(0, 1) * hankel(0));
}

// A wing of unit chord in a unit flow, for three periods of a motion at a reduced frequency.
Run oscillate(double k, const std::string& key, const std::string& amplitude, const Settings& more = {}) {
  const Scratch scratch;
  return Run(scratch.write("wing.yaml", R"(
fluid: {density: 1}
inflow: {speed: 1}
bodies: {wing: {type: wing, blade: {span: 100, chord: 1}, sections: 12}}
wake: prescribed
output: {report: false, fields: {write: false}})"),
             Settings{fmt::format("bodies.wing.{}={{amplitude: {}, period: {}}}", key, amplitude, pi / k),
                      fmt::format("time={{end: {}, average: {}}}", 3 * pi / k, pi / k)} +
                 more);
}

// Over the last period; real if the load is in phase with the motion.
Complex harmonic(const Run& run, const std::string& column, double k) {
  Columns loads = run.table("loads_wing.csv");
  const std::vector<double>& times = loads["time"];
  Complex sum;
  for (std::size_t row = 1; row < times.size(); ++row) {
    const double weight = std::clamp(times[row] - 2 * pi / k, 0.0, times[row] - times[row - 1]);
    sum +=
        2 * k / pi * weight * loads[column][row] * Complex(std::sin(2 * k * times[row]), std::cos(2 * k * times[row]));
  }
  return sum;
}

// Its lift is that of Kirchhoff's flow, with separation from 10 to 20 degrees.
BlendedPolar stalling_polar() {
  PolarTable table;
  for (int angle = -30; angle <= 30; ++angle) {
    const double attached = std::clamp(2 - std::abs(angle) / 10.0, 0.04, 1.0);
    table.points.push_back(
        {angle * degree, 2 * pi * angle * degree * square((1 + std::sqrt(attached)) / 2), 0.21 - 0.2 * attached});
  }
  const auto polar = std::make_shared<Polar>(std::vector{table}, 10);
  return {polar, polar};
}

}  // namespace

TEST_CASE("a pitching wing follows Theodorsen") {
  for (const auto& [k, wake] :
       {std::pair{0.05, "filaments"}, {0.1, "filaments"}, {0.1, "prescribed"}, {0.5, "prescribed"}}) {
    const Run run = oscillate(k, "incidence", "1 deg", {fmt::format("wake={{type: {}, age: 200}}", wake)});
    const Complex i(0, 1);
    const Complex ratio =
        harmonic(run, "lift", k) / (50 * degree * (2 * pi * theodorsen(k) * (1.0 + i * k) + pi * (i * k - k * k / 2)));
    MESSAGE(fmt::format("k = {}, {}: amplitude {:.4f} of Theodorsen's, phase {:+.2f} deg", k, wake, std::abs(ratio),
                        std::arg(ratio) / degree));
    CHECK(std::abs(ratio) == within(1, 0.03));
    CHECK(std::abs(std::arg(ratio)) < 0.65 * degree);
    const Complex moment = harmonic(run, "moment", k) / (50 * degree * pi / 2 * (3 * k * k / 8 - i * k));
    CHECK(std::abs(moment - 1.0) < 0.06);
  }
}

TEST_CASE("a plunging wing has Garrick's thrust") {
  constexpr double k = 0.25;
  const Run run = oscillate(k, "platform.heave", "0.05", {"bodies.wing.blade.span=1000"});
  CHECK(-run.summary("/bodies/wing/drag") / 1000 ==
        within(pi / 2 * square(0.05 * 2 * k) * std::norm(theodorsen(k)), 0.06));
}

TEST_CASE("a blade without drag that circles in still air takes no torque but its induced drag's") {
  const Scratch scratch;
  const fs::path file = scratch.write("a.yaml", R"(
fluid: {density: 1}
bodies: {rotor: {type: cross_flow_rotor, blades: 1, radius: 1, mount: 0.5, speed: 1, blade: {span: 2000, chord: 0.2}, sections: 8,
                 model: lifting_line}}
inflow: {speed: 0}
wake: {type: prescribed, age: 0.5 rev}
time: {end: 4 rev})");
  // The pitch rate's moment alone would be pi b^3 / 2 for each metre.
  CHECK(std::abs(Run(file).summary("/bodies/rotor/torque")) < 0.05 * 2000 * pi * cube(0.1) / 2);
}

TEST_CASE("the circulation converges in deep stall, in reversed flow, and as the step shrinks") {
  const Settings common{"wake=prescribed", "output={report: false, fields: {write: false}}"};
  const auto converges = [&](const fs::path& file, const Settings& settings) {
    CHECK_MESSAGE(!contains(Run(file, common + settings).summary_text("/warnings"), "converge"), settings.front());
  };
  for (const double step : {10.0, 1.0, 0.01}) {
    converges(shipped("iea15mw.yaml"),
              {fmt::format("time={{step: {} deg, end: {} deg}}", step, 40 * step), "inflow.speed=25"});
  }
  converges(shipped("iea15mw.yaml"), {"bodies.turbine.yaw=80 deg", "inflow.speed=25", "time.end=1 rev"});
  // Short, wide blades that move with the wind, so that their own induction is all the flow that their ends have.
  const Scratch scratch;
  scratch.write(
      "a.csv",
      "alpha,cl,cd\n-180,0,0.02\n-172,0.85,0.1\n-160,0.6,0.3\n-135,1,1\n-45,-1,1\n-16,-0.6,0.2\n-11,-0.9,0.02\n"
      "11,0.9,0.02\n16,0.6,0.2\n45,1,1\n135,-1,1\n160,-0.6,0.3\n172,-0.85,0.1\n180,0,0.02\n");
  const fs::path file =
      scratch.write("a.yaml",
                    "inflow: {speed: 1}\ntime: {end: 1 rev}\nbodies: {t: {type: cross_flow_rotor, radius: 0.5, "
                    "sections: 24, blade: {span: 1, chord: 0.14, polar: a.csv}}}");
  for (const std::string& model : module_names("dynamic_stall")) {
    for (const char* speed : {"bodies.t.speed=1", "bodies.t.speed=2"})
      converges(file, {"bodies.t.model.dynamic_stall=" + model, speed});
  }
}

TEST_CASE("every model of dynamic stall has the polar in steady flow, and overshoots it on the way there") {
  const BlendedPolar polar = stalling_polar();
  Section section;
  section.polar = &polar;
  for (const std::string& name : module_names("dynamic_stall")) {
    CAPTURE(name);
    const auto model = make<DynamicStall>(name);
    // Up to 20 degrees in 10 half chords, and then held.
    const auto ramp = [&](double step, double end) {
      DynamicStall::State state{};
      Coefficients now = model->at(section, {0, 1e6, step}, nullptr, state);
      for (long index = 1; index <= std::lround(end / step); ++index) {
        const DynamicStall::State last = state;
        now = model->at(section, {std::min(20.0, 2 * step * static_cast<double>(index)) * degree, 1e6, step}, &last,
                        state);
      }
      return now;
    };
    const Coefficients steady = polar.at(20 * degree, 1e6);
    CHECK(ramp(0.5, 300).lift == within(steady.lift, 1e-6));
    CHECK(ramp(0.5, 300).drag == within(steady.drag, 1e-6));
    CHECK(ramp(0.1, 10).lift == within(ramp(0.01, 10).lift, 0.01));
    CHECK(ramp(0.1, 10).lift < 2 * pi * 20 * degree);
    CHECK((ramp(0.1, 10).lift > 1.5 * steady.lift) == model->lags());
  }
}

TEST_CASE("stall delay and the tip correction have their formulas") {
  const RotorStation station{3, 2, 10, 0.4, 70, 10};
  CHECK(make<StallDelay>("snel")->at(station).lift == within(0.12, 1e-12));
  CHECK(make<StallDelay>("du_selig")->at(station).lift == within(0.2426, 1e-3));
  const BlendedPolar polar = stalling_polar();
  Section section;
  section.polar = &polar;
  section.delay = {0.5, 0};
  CHECK(section.coefficients(20 * degree, 1e6).lift == within(2 * pi * 20 * degree * (1 + 0.36) / 2, 1e-6));
  const auto factors =
      make<TipCorrection>("{type: shen, tangential: {c1: 0, c2: 0}}")->at({3, 9.5, 10, 0.4, 35, 5}, 0.1);
  CHECK(factors.axial == within(2 / pi * std::acos(std::exp(-1.1 * 1.5 / 1.9)), 1e-12));
  CHECK(factors.tangential == within(factors.axial, 1e-12));
}

TEST_CASE("no flow enters a tower, and its shadow has the depth of its drag") {
  const auto tower = make<Tower>("{type: cylinder, diameter: 4, drag_coefficient: 0.6}");
  REQUIRE(tower->raise({}, 50));
  const Vec3 wind{6, 8, 0};
  const Vec3 outward{-1, 0, 0};
  CHECK(std::abs(dot(wind + tower->disturbance(20, 2 * outward, wind), outward)) < 1e-12);
  CHECK(norm(wind + tower->disturbance(20, 0.8 * wind, wind)) == within(10 * (1 - 1. / 16 - 0.3), 1e-12));
  CHECK(tower->disturbance(53, 2 * outward, wind) == Vec3{});
}

}  // namespace wakeloom::test
