#include "framework/interfaces/sections.hpp"
#include "framework/parameters/module.hpp"
#include "modules/dynamic_stall/lag.hpp"

namespace wakeloom::modules::dynamic_stall {
namespace {

class Steady final : public DynamicStall {
 public:
  [[nodiscard]] bool lags() const override { return false; }
  [[nodiscard]] Coefficients at(const Section& section, const Flow& flow, const State* /*last*/,
                                State& /*next*/) const override {
    return section.coefficients(flow.angle_of_attack, flow.reynolds_number);
  }
};

struct OyeParams {
  TimeConstant separation_time{"8"};

  void declare(Schema& schema) { separation_time.declare(schema, "separation_time", "In half chords of travel."); }
};

// Øye (1991): cl = f cl_attached + (1 - f) cl_separated, where the separation point f lags behind its steady value,
// which follows from the polar.
class Oye final : public DynamicStall {
 public:
  explicit Oye(const OyeParams& params) : params_(params) {}

  [[nodiscard]] Coefficients at(const Section& section, const Flow& flow, const State* last,
                                State& next) const override {
    const double angle = flow.angle_of_attack;
    const AttachedFlow attached = section.polar->unsteady_attached(flow.reynolds_number);
    const UnsteadyConstants own = section.polar->unsteady(flow.reynolds_number);
    Coefficients coefficients = section.coefficients(angle, flow.reynolds_number);
    const double steady =
        separation_point_of(coefficients.lift, attached.lift(angle), angle - attached.zero_lift_angle);
    const double time_constants = flow.travel / params_.separation_time.with(own.separation_time);
    const double lagged = last != nullptr ? first_order_lag((*last)[0], (*last)[1], steady, time_constants) : steady;
    next = {lagged, steady};
    // The lift of attached flow less that of fully separated flow.
    const double root = std::sqrt(steady);
    const double lift_difference =
        root > 0 ? attached.lift(angle) * (3 + root) / (4 * (1 + root)) : attached.lift(angle) - coefficients.lift;
    coefficients.lift += blending_factor(angle, attached, own, 50 * degree) * (lagged - steady) * lift_difference;
    return coefficients;
  }

 private:
  OyeParams params_;
};

}  // namespace

Module none() { return describe<DynamicStall, Steady>("none", "Separation follows the polar at once."); }
Module oye() {
  return describe<DynamicStall, Oye, OyeParams>("oye", "One lag of the separation, for the lift alone (Øye 1991).");
}

}  // namespace wakeloom::modules::dynamic_stall
