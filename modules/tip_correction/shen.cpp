#include "framework/interfaces/sections.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::tip_correction {
namespace {

struct Constants {
  double slope{};
  double offset{};

  void declare(Schema& schema) {
    schema.add("c1", slope, {.default_value = "0.125", .range = {0, 1}, .help = "In g = exp(-c1 (B tsr - c2)) + 0.1."});
    schema.add("c2", offset, {.default_value = "21", .range = {0, 100}, .help = "Likewise."});
  }
};

struct ShenParams {
  Constants axial;
  Constants tangential;

  void declare(Schema& schema) {
    schema.add_group("axial", axial, "The constants for the force along the shaft.");
    schema.add_group("tangential", tangential,
                     "Those for the force around it, which Wimshurst and Willden (2017) fit apart.");
  }
};

// Shen et al. (2005): F = 2 / pi acos(exp(-g B (R - r) / (2 r sin phi))), with g = exp(-c1 (B tsr - c2)) + 0.1.
class Shen final : public TipCorrection {
 public:
  explicit Shen(const ShenParams& params) : params_(params) {}

  [[nodiscard]] bool needs_wind() const override { return true; }

  [[nodiscard]] Factors at(const RotorStation& station, double sine) const override {
    const double exponent = station.blades * std::max(0.0, station.tip_radius - station.radius) /
                            std::max(2 * station.radius * sine, 1e-30);
    const auto factor = [&](const Constants& constants) {
      const double g =
          std::exp(-constants.slope * (station.blades * station.tip_speed / station.wind - constants.offset)) + 0.1;
      return 2 / pi * std::acos(std::exp(-g * exponent));
    };
    return {factor(params_.axial), factor(params_.tangential)};
  }

 private:
  ShenParams params_;
};

class NoCorrection final : public TipCorrection {
 public:
  [[nodiscard]] Factors at(const RotorStation& /*station*/, double /*sine*/) const override { return {}; }
};

}  // namespace

Module none() {
  return describe<TipCorrection, NoCorrection>("none", "The tip loses only what the wake's induction takes.");
}
Module shen() {
  return describe<TipCorrection, Shen, ShenParams>(
      "shen", "Scales down the forces near the tip, where the flow is not two-dimensional (Shen et al. 2005).");
}

}  // namespace wakeloom::modules::tip_correction
