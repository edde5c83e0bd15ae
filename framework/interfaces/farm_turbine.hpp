#pragma once

#include <optional>

#include "framework/core/archive.hpp"
#include "framework/core/frame.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom {

// What a farm asks of one turbine. The angles are in rad, and pitch is positive to feather.
struct SetPoints {
  double yaw = 0;           // from the wind, positive about +z
  double power = infinity;  // W, the most
  double pitch = 0;         // added to that of all blades
  double top_pitch = 0;     // added to that of a blade which points up, and taken from one which points down
  double left_pitch = 0;    // likewise for one which points to the left, seen from upwind

  void keep(Archive& archive) {
    archive("yaw", yaw)("power", power)("pitch", pitch)("top_pitch", top_pitch)("left_pitch", left_pitch);
  }
};

// The set-points through one step, in which they change linearly. Here yaw is the nacelle's turn since the start.
struct Steering {
  double start = 0;  // s
  double end = 0;
  SetPoints before{};
  SetPoints after{};

  [[nodiscard]] Coordinate at(double SetPoints::* angle, double time) const {
    const double rate = end > start ? (after.*angle - before.*angle) / (end - start) : 0;
    return {after.*angle + rate * (time - end), rate};
  }

  // Of a blade at an azimuth from the top. `sense` is 1 if it turns clockwise, and otherwise -1.
  [[nodiscard]] Coordinate blade_pitch(double time, const Coordinate& azimuth, double sense) const {
    const Coordinate top = at(&SetPoints::top_pitch, time);
    const Coordinate left = at(&SetPoints::left_pitch, time);
    const double cosine = std::cos(azimuth.value);
    const double sine = std::sin(azimuth.value);
    const double cyclic = top.value * cosine - sense * left.value * sine;
    const double rate =
        top.rate * cosine - sense * left.rate * sine - azimuth.rate * (top.value * sine + sense * left.value * cosine);
    return at(&SetPoints::pitch, time) + Coordinate{cyclic, rate, -square(azimuth.rate) * cyclic};
  }

  void keep(Archive& archive) { archive("start", start)("end", end)("before", before)("after", after); }
};

// What a Body implements beside that interface, so that it can stand in a farm.
class FarmTurbine {
 public:
  virtual ~FarmTurbine() = default;

  // Puts the tower's foot (m) there, and turns the shaft so far (rad) from x about +z. The traits follow. It is called
  // more than once, and before `Body::attach`. Throws KeyError, with a key of the body.
  virtual void stand(const Vec3& foot, double heading) = 0;

  // Whether it heeds SetPoints::power.
  [[nodiscard]] virtual bool limits_power() const = 0;

  // W: what it would give alone in this wind (m/s) and fluid (kg/m^3), if it knows that without a run.
  [[nodiscard]] virtual std::optional<double> lone_power(double /*wind*/, double /*density*/) const {
    return std::nullopt;
  }

  // Before each step.
  virtual void steer(const Steering& steering) = 0;
};

}  // namespace wakeloom
