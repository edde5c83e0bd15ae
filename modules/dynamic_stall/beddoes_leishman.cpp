#include "framework/interfaces/sections.hpp"
#include "framework/parameters/module.hpp"
#include "modules/dynamic_stall/lag.hpp"

namespace wakeloom::modules::dynamic_stall {
namespace {

struct BeddoesLeishmanParams {
  TimeConstant pressure_time{"1.7"};
  TimeConstant separation_time{"3"};
  bool vortex_lift{};
  TimeConstant vortex_decay_time{"6"};
  TimeConstant vortex_travel_time{"11"};

  void declare(Schema& schema) {
    pressure_time.declare(schema, "pressure_time", "T_p, in half chords of travel like the others.");
    separation_time.declare(schema, "separation_time", "T_f.");
    schema.add("vortex_lift", vortex_lift,
               {.default_value = "true", .help = "Whether stall sheds a vortex from the leading edge."});
    vortex_decay_time.declare(schema, "vortex_decay_time", "T_v.");
    vortex_travel_time.declare(schema, "vortex_travel_time", "T_vl, in which that vortex crosses the chord.");
    schema.without_effect(
        {"vortex_decay_time", "vortex_travel_time"}, [this] { return !vortex_lift; }, "without vortex_lift");
  }
};

// The normal force of attached flow. With the sine it stays bounded in deep stall.
double attached_normal_force(const AttachedFlow& attached, double angle) {
  return attached.lift_slope * std::sin(angle - attached.zero_lift_angle);
}

// The polar at one angle, in the chord's axes and without the friction, and the separation that it implies.
struct SteadySeparation {
  Coefficients polar;
  double normal_force = 0;
  double attached_suction = 0;  // the force towards the leading edge, if the flow were attached
  double separation_point = 1;  // f: the attached fraction of the chord
  double suction_loss = 0;      // over the attached flow's; above 1 where the force points aft
  double pressure_centre = 0;   // chords behind the quarter chord

  SteadySeparation(const Section& section, double reynolds_number, const AttachedFlow& attached,
                   double suction_recovery, double angle)
      : polar(section.coefficients(angle, reynolds_number)) {
    const double sine = std::sin(angle);
    const double cosine = std::cos(angle);
    const double form_drag = polar.drag - attached.zero_lift_drag;
    const double attached_force = attached_normal_force(attached, angle);
    normal_force = polar.lift * cosine + form_drag * sine;
    attached_suction = suction_recovery * attached_force * sine;
    separation_point = separation_point_of(normal_force, attached_force, angle - attached.zero_lift_angle);
    // Within a few degrees of zero lift these ratios are noise, and are taken smoothly to zero.
    const auto ratio = [](double value, double reference, double noise) {
      return value * reference / (square(reference) + square(noise));
    };
    constexpr double small_angle = 4 * degree;
    const double suction = polar.lift * sine - form_drag * cosine;
    suction_loss =
        std::clamp(ratio(attached_suction - suction, attached_suction, 2 * pi * square(small_angle)), 0.0, 2.0);
    pressure_centre = ratio(attached.zero_lift_moment - polar.moment, normal_force, pi * small_angle);
  }
};

// The separated flow of Leishman and Beddoes (1989), in the form of AeroDyn's theory (Damiani and Hayman 2019): the
// normal and the chordwise force each have their own separation, looked up in the polar at the angle of the lagged
// pressure and then lagged again. The centre of pressure follows that angle. Each term here is a difference from the
// polar, which therefore holds exactly in steady flow.
//
// In curved flow the leading edge's suction, and so separation, follows the angle at the middle of the chord. The
// rest of the angle at three quarters is a virtual camber (Migliore et al. 1980), whose lift falls as the flow
// separates.
class BeddoesLeishman final : public DynamicStall {
 public:
  explicit BeddoesLeishman(const BeddoesLeishmanParams& params) : params_(params) {}

  [[nodiscard]] Coefficients at(const Section& section, const Flow& flow, const State* last,
                                State& next) const override {
    if (!section.polar->inner->tabulated() && !section.polar->outer->tabulated())
      return section.coefficients(flow.angle_of_attack, flow.reynolds_number);  // a thin airfoil never stalls
    const AttachedFlow attached = section.polar->unsteady_attached(flow.reynolds_number);
    const UnsteadyConstants own = section.polar->unsteady(flow.reynolds_number);
    const auto steady_at = [&](double angle) {
      return SteadySeparation(section, flow.reynolds_number, attached, own.suction_recovery.value_or(1),
                              std::remainder(angle, 2 * pi));
    };
    const double angle = std::remainder(flow.angle_of_attack - flow.curvature, 2 * pi);
    const double travel_time = params_.vortex_travel_time.with(own.vortex_travel_time);
    const SteadySeparation steady = steady_at(angle);
    const State old = last != nullptr ? *last
                                      : State{angle,
                                              angle,
                                              steady.separation_point,
                                              steady.suction_loss,
                                              0,
                                              leading_edge_separates(attached, angle) ? travel_time : 0};

    const double turns = angle - old[given_angle] - std::remainder(angle - old[given_angle], 2 * pi);
    next[given_angle] = angle;
    next[lagged_angle] = first_order_lag(old[lagged_angle] + turns, old[given_angle] + turns, angle,
                                         flow.travel / params_.pressure_time.with(own.pressure_time));
    const SteadySeparation before = steady_at(old[lagged_angle]);
    const SteadySeparation delayed = steady_at(next[lagged_angle]);
    const double time_constants = flow.travel / params_.separation_time.with(own.separation_time);
    next[separation_point] = std::clamp(
        first_order_lag(old[separation_point], before.separation_point, delayed.separation_point, time_constants), 0.0,
        1.0);
    next[suction_loss] = std::clamp(
        first_order_lag(old[suction_loss], before.suction_loss, delayed.suction_loss, time_constants), 0.0, 2.0);
    advance_vortex(attached, own, flow.travel, old, next);

    const double factor = kirchhoff_factor(next[separation_point]);
    const double gain = attached_normal_force(attached, angle) * (factor - kirchhoff_factor(steady.separation_point));
    const double vortex_position = std::min(1.0, next[vortex_age] / travel_time);
    const double normal = gain + next[vortex_force];
    // Near the leading edge the vortex also adds to the chordwise force (Pierce 1996).
    const double chordwise = steady.attached_suction * (steady.suction_loss - next[suction_loss]) +
                             next[vortex_force] * std::sin(angle) * (1 - vortex_position);
    const double moment = steady.normal_force * steady.pressure_centre -
                          (steady.normal_force + gain) * delayed.pressure_centre -
                          own.vortex_arm.value_or(0.2) * (1 - std::cos(pi * vortex_position)) * next[vortex_force];

    const double share = blending_factor(angle, attached, own, deepest_stall);
    Coefficients coefficients = steady.polar;
    coefficients.lift += share * (normal * std::cos(angle) + chordwise * std::sin(angle) +
                                  factor * attached.lift_slope * std::sin(flow.curvature));
    coefficients.drag += share * (normal * std::sin(angle) - chordwise * std::cos(angle));
    coefficients.moment += share * moment;
    return coefficients;
  }

 private:
  enum Entry : std::uint8_t { given_angle, lagged_angle, separation_point, suction_loss, vortex_force, vortex_age };

  // Beyond it the flow is reversed.
  static constexpr double deepest_stall = pi / 2;

  static bool leading_edge_separates(const AttachedFlow& attached, double angle) {
    return angle > attached.greatest_angle || angle < attached.least_angle;
  }

  // The vortex lift accumulates the normal force that separation takes, until the vortex has crossed the chord. The
  // next vortex starts a Strouhal period later. Whether it grows depends on the last step alone, so that the lift is
  // continuous in this step's angle.
  void advance_vortex(const AttachedFlow& attached, const UnsteadyConstants& own, double travel, const State& old,
                      State& next) const {
    const auto vortex_feed = [&](const State& state) {
      return blending_factor(state[given_angle], attached, own, deepest_stall) *
             attached_normal_force(attached, state[given_angle]) * (1 - kirchhoff_factor(state[separation_point]));
    };
    const double travel_time = params_.vortex_travel_time.with(own.vortex_travel_time);
    const double period = 2 * (1 - old[separation_point]) / std::max(own.strouhal_number.value_or(0.19), 1e-6);
    const bool present = params_.vortex_lift && leading_edge_separates(attached, old[lagged_angle]);
    const double age = old[vortex_age] < travel_time + period ? old[vortex_age] : 0;
    next[vortex_age] = present ? age + travel : 0;
    const double on_chord = present ? std::clamp((travel_time - age) / travel, 0.0, 1.0) : 0;
    const double gain = vortex_feed(next) - vortex_feed(old);
    // It decays twice as fast once it has left the chord.
    const double time_constants = travel / params_.vortex_decay_time.with(own.vortex_decay_time) * (2 - on_chord);
    next[vortex_force] =
        old[vortex_force] * std::exp(-time_constants) -
        (gain * vortex_feed(old) > 0 ? on_chord * gain * std::expm1(-time_constants) / time_constants : 0);
  }

  BeddoesLeishmanParams params_;
};

}  // namespace

Module beddoes_leishman() {
  return describe<DynamicStall, BeddoesLeishman, BeddoesLeishmanParams>(
      "beddoes_leishman", "Lags of the pressure, the separation and the suction, and a vortex from the leading edge.");
}

}  // namespace wakeloom::modules::dynamic_stall
