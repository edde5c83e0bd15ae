#include <algorithm>
#include "framework/interfaces/sections.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::dynamic_stall {
namespace {

// Both models rest on Kirchhoff's flow: with a share f of the chord attached, the lift is ((1 + sqrt f) / 2)^2 of that
// of attached flow. So the steady polar gives f at each angle, and whatever f lags behind that adds or takes lift.
class Separation {
 public:
  Separation(const Section& section, double reynolds_number)
      : section_(section), reynolds_number_(reynolds_number), attached_(section.polar->attached(reynolds_number)) {}

  [[nodiscard]] const AttachedFlow& attached() const { return attached_; }
  [[nodiscard]] Coefficients steady(double angle) const { return section_.coefficients(angle, reynolds_number_); }

  // Near zero lift the ratio of the lifts is noise, and the flow counts as attached.
  [[nodiscard]] double steady_share(double angle) const {
    const double beyond = std::abs(angle - attached_.zero_lift_angle);
    if (beyond < 2 * degree || attached_.lift_slope == 0) return 1;
    if (beyond > pi / 2) return 0;
    const double ratio = std::clamp(steady(angle).lift / attached_.lift(angle), 0.25, 1.0);
    return std::lerp(1.0, square(2 * std::sqrt(ratio) - 1), std::min(1.0, beyond / (2 * degree) - 1));
  }

  // The lift of attached flow less that of fully separated flow.
  [[nodiscard]] double lift_at_stake(double angle, double steady_share) const {
    const double root = std::sqrt(steady_share);
    return root > 0 ? attached_.lift(angle) * (3 + root) / (4 * (1 + root))
                    : attached_.lift(angle) - steady(angle).lift;
  }

  // The models hold for airfoils that face the flow. They fade out from 35 to 50 degrees beyond zero lift.
  [[nodiscard]] double validity(double angle) const {
    if (attached_.lift_slope == 0) return 0;
    return std::clamp((50 * degree - std::abs(angle - attached_.zero_lift_angle)) / (15 * degree), 0.0, 1.0);
  }

 private:
  const Section& section_;
  double reynolds_number_;
  AttachedFlow attached_;
};

// A first-order lag over `steps` of its time constant, exact for an input that is linear in time.
double lagged(double last, double last_input, double input, double steps) {
  return input + (last - last_input) * std::exp(-steps) + (input - last_input) * std::expm1(-steps) / steps;
}

void add_time(Schema& schema, const char* name, double& value, const char* fallback, const char* help) {
  schema.add(name, value, {.default_value = fallback, .range = {0.01, 100}, .help = help});
}

class Steady final : public DynamicStall {
 public:
  [[nodiscard]] bool lags() const override { return false; }
  [[nodiscard]] Coefficients at(const Section& section, const Flow& flow, const State* /*last*/,
                                State& /*next*/) const override {
    return section.coefficients(flow.angle_of_attack, flow.reynolds_number);
  }
};

struct OyeParams {
  double separation_time{};

  void declare(Schema& schema) {
    add_time(schema, "separation_time", separation_time, "8", "In half chords of travel.");
  }
};

class Oye final : public DynamicStall {
 public:
  explicit Oye(const OyeParams& params) : params_(params) {}

  [[nodiscard]] Coefficients at(const Section& section, const Flow& flow, const State* last,
                                State& next) const override {
    const Separation separation(section, flow.reynolds_number);
    const double angle = flow.angle_of_attack;
    const double steady = separation.steady_share(angle);
    const double share =
        last != nullptr ? lagged((*last)[0], (*last)[1], steady, flow.travel / params_.separation_time) : steady;
    next = {share, steady};
    Coefficients coefficients = separation.steady(angle);
    coefficients.lift += separation.validity(angle) * (share - steady) * separation.lift_at_stake(angle, steady);
    return coefficients;
  }

 private:
  OyeParams params_;
};

struct BeddoesLeishmanParams {
  double pressure_time{};
  double separation_time{};
  bool vortex_lift{};
  double vortex_decay_time{};
  double vortex_travel_time{};

  void declare(Schema& schema) {
    add_time(schema, "pressure_time", pressure_time, "1.7", "T_p, in half chords of travel like the others.");
    add_time(schema, "separation_time", separation_time, "3", "T_f.");
    schema.add("vortex_lift", vortex_lift,
               {.default_value = "true", .help = "Whether stall sheds a vortex from the leading edge."});
    add_time(schema, "vortex_decay_time", vortex_decay_time, "6", "T_v.");
    add_time(schema, "vortex_travel_time", vortex_travel_time, "11", "T_vl, in which that vortex crosses the chord.");
  }
};

// The lags of pressure and separation, and their drag, are those of Hansen, Gaunaa and Madsen (2004). The vortex is
// that of Leishman and Beddoes (1989): once the lagged angle passes the steady stall, it gathers the lift that
// separation takes, until it has crossed the chord.
class BeddoesLeishman final : public DynamicStall {
 public:
  explicit BeddoesLeishman(const BeddoesLeishmanParams& params) : params_(params) {}

  [[nodiscard]] Coefficients at(const Section& section, const Flow& flow, const State* last,
                                State& next) const override {
    const Separation separation(section, flow.reynolds_number);
    const double angle = flow.angle_of_attack;
    const double steady = separation.steady_share(angle);
    Coefficients coefficients = separation.steady(angle);
    if (last == nullptr) {
      next = {angle,  angle,
              steady, lost_lift(separation, angle, steady),
              0,      stalled(separation, angle) ? params_.vortex_travel_time : 0};
      return coefficients;
    }
    const State& old = *last;
    const double turns = angle - old[given_angle] - std::remainder(angle - old[given_angle], 2 * pi);
    next[given_angle] = angle;
    next[lagged_angle] =
        lagged(old[lagged_angle] + turns, old[given_angle] + turns, angle, flow.travel / params_.pressure_time);
    const auto wanted = [&](const State& state) {
      return separation.steady_share(std::remainder(state[lagged_angle], 2 * pi));
    };
    const double share = std::clamp(
        lagged(old[attached_share], wanted(old), wanted(next), flow.travel / params_.separation_time), 0.0, 1.0);
    next[attached_share] = share;
    advance_vortex(separation, flow, old, next);

    const double validity = separation.validity(angle);
    const double force = validity * next[vortex_force];
    coefficients.lift +=
        validity * (share - steady) * separation.lift_at_stake(angle, steady) + force * std::cos(angle);
    coefficients.drag += validity * (coefficients.drag - separation.attached().zero_lift_drag) *
                             ((std::sqrt(steady) - std::sqrt(share)) / 2 - (steady - share) / 4) +
                         force * std::sin(angle);
    const double crossed = std::min(1.0, next[vortex_age] / params_.vortex_travel_time);
    coefficients.moment -= 0.2 * (1 - std::cos(pi * crossed)) * force;
    return coefficients;
  }

 private:
  enum Entry : std::uint8_t { given_angle, lagged_angle, attached_share, vortex_source, vortex_force, vortex_age };

  static bool stalled(const Separation& separation, double angle) {
    return angle > separation.attached().greatest_angle || angle < separation.attached().least_angle;
  }

  static double lost_lift(const Separation& separation, double angle, double share) {
    return separation.validity(angle) * separation.attached().lift(angle) * (1 - square((1 + std::sqrt(share)) / 2));
  }

  // Whether it grows depends on the last step alone, so that the lift is continuous in this step's angle.
  void advance_vortex(const Separation& separation, const Flow& flow, const State& old, State& next) const {
    const bool present = params_.vortex_lift && stalled(separation, old[lagged_angle]);
    next[vortex_source] = lost_lift(separation, flow.angle_of_attack, next[attached_share]);
    next[vortex_age] = present ? old[vortex_age] + flow.travel : 0;
    const double on_chord =
        present ? std::clamp((params_.vortex_travel_time - old[vortex_age]) / flow.travel, 0.0, 1.0) : 0;
    const double gain = next[vortex_source] - old[vortex_source];
    const double steps = flow.travel / params_.vortex_decay_time * (2 - on_chord);  // twice as fast once it has left
    next[vortex_force] = old[vortex_force] * std::exp(-steps) -
                         (gain * old[vortex_source] > 0 ? on_chord * gain * std::expm1(-steps) / steps : 0);
  }

  BeddoesLeishmanParams params_;
};

}  // namespace

Module none() { return describe<DynamicStall, Steady>("none", "Separation follows the polar at once."); }
Module oye() {
  return describe<DynamicStall, Oye, OyeParams>("oye", "One lag of the separation, for the lift alone (Øye 1991).");
}
Module beddoes_leishman() {
  return describe<DynamicStall, BeddoesLeishman, BeddoesLeishmanParams>(
      "beddoes_leishman", "Lags of the pressure and the separation, and a vortex from the leading edge.");
}

}  // namespace wakeloom::modules::dynamic_stall
