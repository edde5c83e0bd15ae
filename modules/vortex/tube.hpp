#pragma once

#include <random>

#include "framework/core/errors.hpp"
#include "framework/interfaces/vortex.hpp"
#include "framework/parameters/schema.hpp"

// What rings, helices and lines share. Each is a Gaussian core that is shifted within the planes that cut it, which
// keeps the vorticity solenoidal however it is perturbed.
namespace wakeloom::modules::vortex {

struct TubeParams {
  double core_radius{};
  double circulation{};
  Vec3 position;
  Vec3 axis;

  void declare(Schema& schema) {
    schema.add("core_radius", core_radius,
               {.unit = Unit::length, .range = positive, .help = "Where the vorticity has fallen to 1/e of its peak."});
    schema.add("circulation", circulation,
               {.unit = Unit::circulation,
                .help = "If it is positive, a ring or helix blows along its axis, and a line turns about it."});
    schema.add("position", position, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "The centre."});
    schema.add("axis", axis, {.default_value = "[1, 0, 0]", .help = "A direction, of any length."});
  }

  // Core radii; a millionth of the circulation lies beyond.
  static constexpr double cutoff = 3.7;

  // A Lamb-Oseen core: circulation / (pi delta^2) exp(-s^2 / delta^2), at a distance s from its centre line (Saverin
  // 2021, eq. 5.8).
  [[nodiscard]] double vorticity(double squared_distance) const {
    const double exponent = squared_distance / square(core_radius);
    return exponent < square(cutoff) ? circulation / (pi * square(core_radius)) * std::exp(-exponent) : 0;
  }
};

inline Vec3 unit_axis(const Vec3& axis) {
  if (norm(axis) == 0) throw KeyError("axis", "must not be zero");
  return normalised(axis);
}

// Of an infinite cylinder, which has to lie along an axis that can be periodic.
inline Bounds endless_bounds(const Vec3& position, const Vec3& axis, double radius) {
  const int along = nearest_axis(axis);
  if (std::abs(axis[along]) != 1) throw KeyError("axis", "must be along x, y or z, since this vortex has no ends");
  Bounds bounds = around_circle(position, axis, radius, 0);
  bounds.min[along] = -infinity;
  bounds.max[along] = infinity;
  return bounds;
}

struct WaveParams {
  double amplitude{};
  int lowest{};
  std::optional<int> highest;
  std::optional<int> seed;

  void declare(Schema& schema) {
    schema.add("amplitude", amplitude,
               {.default_value = "0", .unit = Unit::length, .help = "Of each mode's displacement."});
    schema.add("lowest", lowest, {.default_value = "1", .range = {1, 1000}, .help = "The first mode."});
    schema.add("highest", highest, {.default_value = "lowest", .range = {1, 1000}, .help = "The last mode."});
    schema.add("seed", seed,
               {.default_value = "none",
                .range = not_negative,
                .help = "Of random phases. With none, each mode is a cosine."});
  }
};

// A sum of cosines of equal amplitude, with a period of 2 pi.
class Perturbation {
 public:
  struct Displacement {
    double value = 0;  // m
    double slope = 0;  // m/rad
  };

  explicit Perturbation(const WaveParams& params) : amplitude_(params.amplitude), lowest_(params.lowest) {
    const int highest = params.highest.value_or(lowest_);
    if (highest < lowest_) throw KeyError("perturbation.highest", "must not be below lowest");
    // The standard fixes this engine's numbers, but not those of its distributions.
    std::mt19937 engine(params.seed.value_or(0));
    for (int mode = lowest_; mode <= highest && amplitude_ != 0; ++mode) {
      phases_.push_back(params.seed ? 2 * pi * std::ldexp(static_cast<double>(engine()), -32) : 0);
    }
  }

  // A bound on the displacement (m).
  [[nodiscard]] double reach() const { return std::abs(amplitude_) * static_cast<double>(phases_.size()); }

  [[nodiscard]] Displacement at(double angle) const {
    Displacement displacement;
    int mode = lowest_;
    for (const double phase : phases_) {
      displacement.value += amplitude_ * std::cos(mode * angle + phase);
      displacement.slope -= amplitude_ * mode * std::sin(mode * angle + phase);
      ++mode;
    }
    return displacement;
  }

 private:
  double amplitude_;
  int lowest_;
  std::vector<double> phases_;
};

struct CoilWaveParams : WaveParams {
  std::string direction;

  void declare(Schema& schema) {
    WaveParams::declare(schema);
    schema.add("direction", direction,
               {.default_value = "radial", .words = {"radial", "axial"}, .help = "Of the displacement."});
  }
};

// A ring, or the turns of a helix.
class Coil {
 public:
  // The core advances `pitch` (m) in a turn, and the longest wave is `turns` long.
  Coil(const TubeParams& tube, double radius, double pitch, const CoilWaveParams& waves, int turns)
      : tube_(tube),
        axis_(unit_axis(tube.axis)),
        zero_(perpendicular(axis_)),
        radius_(radius),
        advance_(pitch / (2 * pi)),
        cosine_(radius / std::hypot(radius, advance_)),
        perturbation_(waves),
        axial_(waves.direction == "axial"),
        turns_(turns) {
    if (tube.core_radius >= radius) throw KeyError("core_radius", "must be less than the radius");
  }

  [[nodiscard]] const Vec3& axis() const { return axis_; }

  // From the unperturbed middle of the core (m).
  [[nodiscard]] double reach() const { return TubeParams::cutoff * tube_.core_radius + perturbation_.reach(); }

  // Of a coil that is turned by `phase` (rad) about its axis.
  [[nodiscard]] Vec3 vorticity(const Vec3& point, double phase) const {
    const Vec3 arm = point - tube_.position;
    const double along = dot(arm, axis_);
    const double distance = norm(across(arm, axis_));
    if (std::abs(distance - radius_) > reach() || distance < 1e-9 * radius_) return {};
    const Vec3 outward = across(arm, axis_) / distance;
    const double angle = std::atan2(dot(outward, cross(axis_, zero_)), dot(outward, zero_)) - phase;
    if (advance_ == 0) return std::abs(along) > reach() ? Vec3{} : of_turn(angle, along, distance, outward);
    const double nearest = (along / advance_ - angle) / (2 * pi);
    const double spread = reach() / cosine_ / std::abs(2 * pi * advance_);
    Vec3 sum;
    for (auto turn = std::lround(std::ceil(nearest - spread)); static_cast<double>(turn) <= nearest + spread; ++turn) {
      sum += of_turn(angle + 2 * pi * static_cast<double>(turn), along, distance, outward);
    }
    return sum;
  }

 private:
  // A plane through the axis cuts a helix obliquely, so there its round core looks longer.
  [[nodiscard]] Vec3 of_turn(double angle, double along, double distance, const Vec3& outward) const {
    const Perturbation::Displacement displacement = perturbation_.at(angle / turns_);
    const double radial = distance - radius_ - (axial_ ? 0 : displacement.value);
    const double axial = along - advance_ * angle - (axial_ ? displacement.value : 0);
    const Vec3 tilt = advance_ * axis_ + displacement.slope / turns_ * (axial_ ? axis_ : outward);
    return cosine_ * tube_.vorticity(square(radial) + square(cosine_ * axial)) *
           (cross(axis_, outward) + tilt / distance);
  }

  TubeParams tube_;
  Vec3 axis_;
  Vec3 zero_;  // the direction of azimuth 0
  double radius_;
  double advance_;  // m/rad
  double cosine_;   // of the helix angle
  Perturbation perturbation_;
  bool axial_;
  int turns_;
};

}  // namespace wakeloom::modules::vortex
