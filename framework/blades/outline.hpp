#pragma once

#include <complex>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace wakeloom {

// In a section's plane: x along the chord, and y towards the suction side.
using PlanePoint = std::complex<double>;

// An airfoil's shape, over its chord. It keeps the axes of its source, to which angles of attack refer.
class Outline {
 public:
  // From the trailing edge around the nose and back, either way round and to any scale. Throws InputError.
  explicit Outline(std::vector<PlanePoint> points);

  // Of the four- or five-digit series, such as "NACA 4412" or "23012". Nothing if the name is no such thing.
  static std::optional<Outline> naca(std::string_view name);
  static Outline circle();

  // `place` runs from 1 at the trailing edge over the suction side to 0 at the nose, and on to -1.
  [[nodiscard]] PlanePoint at(double place) const;
  // Where a share of the chord lies on the suction side.
  static double place_of(double x);

  [[nodiscard]] double thickness() const;
  [[nodiscard]] Outline blended(const Outline& other, double share) const;

  friend bool operator==(const Outline&, const Outline&) = default;

 private:
  static constexpr int steps = 160;  // on each side

  std::vector<double> heights_;  // at even places from -1 to 1
};

}  // namespace wakeloom
