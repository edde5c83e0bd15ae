#include "framework/parameters/module.hpp"
#include "modules/farm_control/names.hpp"

namespace wakeloom::modules::farm_control {
namespace {

template <bool Helix>
struct MixingParams {
  double strouhal{};
  double amplitude{};
  std::string rotation;
  std::vector<std::string> turbines;

  void declare(Schema& schema) {
    schema.add("strouhal", strouhal,
               {.default_value = "0.25", .range = {0.01, 2}, .help = "f D / U, with the mean wind at the hub."});
    schema.add(
        "amplitude", amplitude,
        {.default_value = "3 deg", .unit = Unit::angle, .range = {0, 10 * degree, true}, .help = "Of the pitch."});
    if (Helix) {
      schema.add("rotation", rotation,
                 {.default_value = "counterclockwise",
                  .words = {"counterclockwise", "clockwise"},
                  .help = "Of the pattern of pitch, seen from upwind."});
    }
    schema.add(
        "turbines", turbines,
        {.default_value = "[]",
         .help = "The names of those that mix. Without any, those that stand in no wake and cast theirs on another."});
  }
};

// The pitch swings, and so stirs up the wake: in all blades alike for the pulse (Munters and Meyers 2018), and in a
// pattern that turns for the helix (Frederik et al. 2020).
template <bool Helix>
class Mixing final : public FarmControl {
 public:
  explicit Mixing(MixingParams<Helix> params) : params_(std::move(params)) {}

  FarmControlTraits attach(std::span<const FarmMember> turbines) override {
    FarmControlTraits traits;
    for (const std::size_t index : chosen(turbines)) {
      const BodyState& state = *turbines[index].state;
      const double period = state.body->traits().diameter / norm(state.ambient.wind) / params_.strouhal;
      periods_.emplace_back(index, period);
      traits.longest_step = std::min(traits.longest_step, period / 10);
      traits.changes.push_back({.amplitude = params_.amplitude, .period = period});
    }
    return traits;
  }

  void update(double time, std::span<const FarmMember> /*turbines*/, std::span<SetPoints> set_points) override {
    for (const auto& [index, period] : periods_) {
      const double phase = 2 * pi * time / period;
      if (!Helix) set_points[index].pitch = params_.amplitude * std::sin(phase);
      if (!Helix) continue;
      set_points[index].top_pitch = params_.amplitude * std::cos(phase);
      set_points[index].left_pitch = (params_.rotation == "clockwise" ? -1 : 1) * params_.amplitude * std::sin(phase);
    }
  }

 private:
  [[nodiscard]] std::vector<std::size_t> chosen(std::span<const FarmMember> turbines) const {
    std::vector<std::size_t> indices;
    try {
      for (const std::string& name : params_.turbines) indices.push_back(find_turbine(turbines, name));
    } catch (const InputError& error) {
      throw KeyError("turbines", error.what());
    }
    for (std::size_t index = 0; index < turbines.size() && params_.turbines.empty(); ++index) {
      if (turbines[index].wakes_another && !turbines[index].waked) indices.push_back(index);
    }
    if (indices.empty()) throw KeyError("turbines", "in this wind no turbine stands in a wake; name those that mix");
    return indices;
  }

  MixingParams<Helix> params_;
  std::vector<std::pair<std::size_t, double>> periods_;  // s, by turbine
};

}  // namespace

Module helix() {
  return describe<FarmControl, Mixing<true>, MixingParams<true>>(
      "helix", "Mixes wakes by a slowly turning pattern of cyclic pitch (Frederik et al. 2020).");
}
Module pulse() {
  return describe<FarmControl, Mixing<false>, MixingParams<false>>(
      "pulse", "Mixes wakes by a slow swing of the collective pitch (Munters and Meyers 2018).");
}

}  // namespace wakeloom::modules::farm_control
