#include <algorithm>

#include "framework/core/errors.hpp"
#include "framework/interfaces/inflow.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/profile.hpp"

namespace wakeloom::modules::inflow {
namespace {

struct UniformParams {
  std::optional<double> speed;
  std::optional<Vec3> velocity;
  std::optional<double> from;

  void declare(Schema& schema) {
    schema.add("speed", speed,
               {.default_value = "none",
                .unit = Unit::speed,
                .range = not_negative,
                .help = "Along x, unless from is given. With neither key the fluid is at rest."});
    schema.add("velocity", velocity,
               {.default_value = "none", .unit = Unit::speed, .help = "In any direction, in place of speed."});
    WindDirection::declare_from(schema, from);
    schema.without_effect({"from"}, [this] { return !speed; }, "without a speed");
  }
};

class Uniform final : public Inflow {
 public:
  explicit Uniform(const UniformParams& params)
      : velocity_(params.velocity.value_or(
            WindAxes(WindDirection{0, params.from}.angle()).to_case({params.speed.value_or(0), 0, 0}))) {
    if (params.speed && params.velocity) throw KeyError("velocity", "give a speed or a velocity, not both");
  }

  void velocity(std::span<const Vec3> /*points*/, double /*time*/, std::span<Vec3> velocity) const override {
    std::ranges::fill(velocity, velocity_);
  }
  [[nodiscard]] Vec3 mean(const Vec3& /*point*/) const override { return velocity_; }
  [[nodiscard]] bool uniform() const override { return true; }

 private:
  Vec3 velocity_;
};

}  // namespace

Module uniform() { return describe<Inflow, Uniform, UniformParams>("uniform", "The same steady velocity everywhere."); }

}  // namespace wakeloom::modules::inflow
