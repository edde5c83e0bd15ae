#include <fmt/format.h>

#include "framework/interfaces/lifting_body.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// Kirchhoff's flow with Leishman's suction, and a leading edge that stalls from 15 to 16 degrees.
BlendedPolar kirchhoff_polar(const UnsteadyConstants& own = {}) {
  PolarTable table{.points = {}, .unsteady = own};
  for (int degrees = -89; degrees <= 89; ++degrees) {
    const double angle = degrees * degree;
    const double attached = std::abs(degrees) <= 15 ? 1 : 0.04;
    const double normal = 2 * pi * std::sin(angle) * square((1 + std::sqrt(attached)) / 2);
    const double suction = std::abs(degrees) <= 15 ? normal * std::tan(angle) : 0;
    table.points.push_back({angle, normal * std::cos(angle) + suction * std::sin(angle),
                            0.01 + normal * std::sin(angle) - suction * std::cos(angle),
                            std::abs(degrees) <= 15 ? 0 : -0.1 * normal});
  }
  const auto polar = std::make_shared<Polar>(std::vector{table}, 10);
  return {polar, polar};
}

// From zero at a rate (degrees per half chord) to an angle, and then held. One entry for each tenth of a half chord.
std::vector<Coefficients> ramp_and_hold(const std::string& model, const BlendedPolar& polar, double rate,
                                        double degrees, int half_chords, double curvature = 0) {
  const auto stall = make<DynamicStall>(model);
  Section section;
  section.polar = &polar;
  DynamicStall::State state{};
  std::vector<Coefficients> found{stall->at(section, {0, 1e6, 0.1, curvature}, nullptr, state)};
  for (int step = 1; step <= 10 * half_chords; ++step) {
    const DynamicStall::State last = state;
    const double angle = std::copysign(std::min(std::abs(degrees), rate * step / 10), degrees) * degree;
    found.push_back(stall->at(section, {angle, 1e6, 0.1, curvature}, &last, state));
  }
  return found;
}

}  // namespace

TEST_CASE("beddoes_leishman keeps the suction past stall, and its vortex then adds drag and a nose-down moment") {
  const BlendedPolar polar = kirchhoff_polar();
  CHECK(polar.attached(1e6).greatest_angle == within(15.5 * degree, 1e-9));
  const auto with = ramp_and_hold("beddoes_leishman", polar, 1, 30, 200);
  const auto without = ramp_and_hold("{type: beddoes_leishman, vortex_lift: false}", polar, 1, 30, 200);
  CHECK(with[165].drag < 0.2 * polar.at(16.5 * degree, 1e6).drag);
  CHECK(with[165].moment == without[165].moment);
  CHECK(with[260].drag > without[260].drag + 0.1);
  CHECK(with[260].moment < without[260].moment - 0.1);
  const Coefficients steady = polar.at(30 * degree, 1e6);
  const auto mirrored = ramp_and_hold("beddoes_leishman", polar, 1, -30, 26);
  for (const auto& [value, sign] :
       {std::pair{&Coefficients::lift, -1}, {&Coefficients::drag, 1}, {&Coefficients::moment, -1}}) {
    CHECK(with.back().*value == within(steady.*value, 1e-6));
    CHECK(sign * (mirrored.back().*value) == within(with[260].*value, 1e-6));
  }
}

TEST_CASE("beddoes_leishman holds in deep stall, and stays below the normal force of attached flow") {
  const BlendedPolar polar = kirchhoff_polar();
  const auto found = ramp_and_hold("beddoes_leishman", polar, 10, 180, 18);
  CHECK(found[60].lift > 1.5 * polar.at(60 * degree, 1e6).lift);
  for (std::size_t step = 1; step < 90; ++step) {
    const double angle = static_cast<double>(step) * degree;
    CHECK(found[step].lift * std::cos(angle) + found[step].drag * std::sin(angle) <
          1.01 * polar.attached(1e6).lift_slope * std::sin(angle));
  }
  CHECK(found[120].lift == within(polar.at(120 * degree, 1e6).lift, 1e-9));
}

TEST_CASE("in curved flow the lift follows the angle at three quarters of the chord, and stall that at the middle") {
  const BlendedPolar polar = kirchhoff_polar();
  const auto lift = [&](double degrees) {
    return ramp_and_hold("beddoes_leishman", polar, 1, degrees, 100, 4 * degree).back().lift;
  };
  CHECK(lift(8) == within(polar.at(8 * degree, 1e6).lift, 0.01));
  CHECK(lift(18) == within(2 * pi * 18 * degree, 0.02));
  CHECK(lift(-13) > 0.5 * polar.at(-13 * degree, 1e6).lift);
}

TEST_CASE("an airfoil's own constants replace the published ones, unless the case gives others") {
  const auto lift = [](const std::string& model, const UnsteadyConstants& own) {
    return ramp_and_hold(model, kirchhoff_polar(own), 1, 30, 24).back().lift;
  };
  using Own = UnsteadyConstants;
  const double published = lift("beddoes_leishman", {});
  for (const auto& [key, constant] : {std::pair{"pressure_time", &Own::pressure_time},
                                      {"separation_time", &Own::separation_time},
                                      {"vortex_decay_time", &Own::vortex_decay_time},
                                      {"vortex_travel_time", &Own::vortex_travel_time}}) {
    Own own;
    own.*constant = 4;
    const auto given = [name = key](int value) {
      return fmt::format("{{type: beddoes_leishman, {}: {}}}", name, value);
    };
    CHECK(std::abs(lift(given(4), {}) - published) > 0.01);
    CHECK(lift("beddoes_leishman", own) == lift(given(4), {}));
    CHECK(lift(given(5), own) == lift(given(5), {}));
  }
  CHECK(lift("oye", {.separation_time = 3}) == lift("{type: oye, separation_time: 3}", {}));
  CHECK(lift("beddoes_leishman", {.positive_critical_force = 5}) ==
        lift("{type: beddoes_leishman, vortex_lift: false}", {}));
  CHECK(lift("beddoes_leishman", {.normal_force_slope = 7}) > published + 0.01);
  for (const std::string& model : module_names("dynamic_stall"))
    CHECK(lift(model, {.cutout_angle = 20 * degree}) == lift("none", {}));
}

TEST_CASE("with a wake that sheds nothing, the lift follows an airfoil's own indicial function") {
  const BlendedPolar polar = kirchhoff_polar({.first_indicial_share = 0.3,
                                              .second_indicial_share = 0.7,
                                              .first_indicial_rate = 0.14,
                                              .second_indicial_rate = 0.53});
  Pose pose;
  Section& section = pose.sections.emplace_back();
  section.chordwise = {1, 0, 0};
  section.spanwise = {0, 1, 0};
  section.normal = {0, 0, 1};
  section.chord = 2;
  section.polar = &polar;
  const auto line = make<LiftingBody>("{type: lifting_line, dynamic_stall: oye}");
  const Induction induction{{Vec3{}}, {Vec3{}}};
  Loading loading{{SectionLoad{}}, {0}};
  for (int step = 0; step <= 200; ++step) {
    const std::array onset{Vec3{1, 0, step > 0 ? degree : 0}};
    REQUIRE(line->solve({pose, onset, induction, {1, 1e-6}, 0.01, false}, loading));
  }
  CHECK(loading.sections[0].lift_coefficient ==
        within(2 * pi * degree * (1 - 0.3 * std::exp(-0.28) - 0.7 * std::exp(-1.06)), 0.005));
}

TEST_CASE("struts and their junctions have Hoerner's drag") {
  const Scratch scratch;
  const fs::path file = scratch.write("a.yaml", R"(
fluid: {density: 1}
inflow: {speed: 0}
bodies: {t: {type: cross_flow_rotor, blades: 1, radius: 2, speed: 1, sections: 2, blade: {span: 1, chord: 0.1}}}
wake: prescribed
time: {end: 20 deg})");
  const auto torque = [&](const std::string& struts) {
    return Run(file, {"bodies.t.struts=" + struts}).table("loads_t.csv")["torque"].back();
  };
  // Half of the drag coefficient, the chord and R^4 / 4; and half of 0.63 times the thickness squared and R^3.
  CHECK(torque("{}") - torque("{count: 1, chord: 0.5}") == within(0.02, 0.005));
  CHECK(torque("{count: 1, chord: 0.5}") - torque("{count: 1, chord: 0.5, thickness: 0.2}") == within(0.0252, 1e-6));
}

}  // namespace wakeloom::test
