#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "framework/core/bounds.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom {

// A solid cylinder that holds the blades wherever they turn.
struct SweptVolume {
  Vec3 centre;
  Vec3 axis;  // a unit vector
  double radius = 0;
  double half_length = 0;

  [[nodiscard]] Bounds bounds() const {
    return joined(around_circle(centre - half_length * axis, axis, radius, 0),
                  around_circle(centre + half_length * axis, axis, radius, 0));
  }

  [[nodiscard]] double distance(const Vec3& point) const {
    const Vec3 arm = point - centre;
    return std::hypot(std::max(0.0, std::abs(dot(arm, axis)) - half_length),
                      std::max(0.0, norm(across(arm, axis)) - radius));
  }
};

struct BodyTraits {
  double diameter = 0;  // m; a wing's span
  SweptVolume volume;
  std::optional<double> revolution;  // s, for a body that turns
  std::vector<std::string> warnings;
};

// A result under its name in the result files. It has no value where it has no meaning.
struct Figure {
  std::string name;
  std::optional<double> value;
  std::string unit{};
  bool headline = false;  // shown while the run goes on
};

// The undisturbed flow at a body's centre.
struct Ambient {
  Fluid fluid;
  Vec3 wind;  // m/s
};

// A set of blades and their motion.
class Body {
 public:
  static constexpr const char* kind = "body";
  virtual ~Body() = default;

  [[nodiscard]] virtual const BodyTraits& traits() const = 0;
  [[nodiscard]] virtual LiftingBody& model() = 0;

  // The longest step (s) that resolves the body's motion and the wake that it sheds; infinite if nothing moves.
  [[nodiscard]] virtual double longest_step(const Ambient& ambient) const = 0;

  virtual void place(double time, const Ambient& ambient, Pose& pose) const = 0;

  // The columns of the body's loads file after `step` and `time`. The names never change.
  virtual void total_loads(double time, const Pose& pose, std::span<const SectionLoad> loads,
                           std::vector<Figure>& totals) const = 0;

  // The body's entries in the summary, from totals that may be time averages.
  [[nodiscard]] virtual std::vector<Figure> summarise(const std::vector<Figure>& totals,
                                                      const Ambient& ambient) const = 0;
};

// The value of the figure with this name, which must exist.
inline double value_of(const std::vector<Figure>& figures, std::string_view name) {
  return std::ranges::find(figures, name, &Figure::name)->value.value_or(0);
}

}  // namespace wakeloom
