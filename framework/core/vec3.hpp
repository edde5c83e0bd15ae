#pragma once

#include <cmath>

namespace wakeloom {

// A point or vector in the case's axes: x downwind, z up.
struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;

  constexpr double& operator[](int axis) { return axis == 0 ? x : (axis == 1 ? y : z); }
  constexpr double operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
  constexpr Vec3& operator+=(const Vec3& other) { return *this = {x + other.x, y + other.y, z + other.z}; }
  constexpr Vec3& operator-=(const Vec3& other) { return *this = {x - other.x, y - other.y, z - other.z}; }
  friend constexpr bool operator==(const Vec3&, const Vec3&) = default;
};

constexpr Vec3 operator+(Vec3 a, const Vec3& b) { return a += b; }
constexpr Vec3 operator-(Vec3 a, const Vec3& b) { return a -= b; }
constexpr Vec3 operator-(const Vec3& a) { return {-a.x, -a.y, -a.z}; }
constexpr Vec3 operator*(double factor, const Vec3& a) { return {factor * a.x, factor * a.y, factor * a.z}; }
constexpr Vec3 operator/(const Vec3& a, double divisor) { return {a.x / divisor, a.y / divisor, a.z / divisor}; }
constexpr double dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
constexpr Vec3 lerp(const Vec3& from, const Vec3& to, double fraction) { return from + fraction * (to - from); }

inline double norm(const Vec3& a) { return std::sqrt(dot(a, a)); }
inline Vec3 normalised(const Vec3& a) { return a / norm(a); }

// The part of `a` at right angles to a unit vector.
constexpr Vec3 across(const Vec3& a, const Vec3& unit) { return a - dot(a, unit) * unit; }

// The one of x, y and z along which `a` is longest.
inline int nearest_axis(const Vec3& a) {
  const int first = std::abs(a.x) >= std::abs(a.y) ? 0 : 1;
  return std::abs(a[first]) >= std::abs(a.z) ? first : 2;
}

// A unit vector at right angles to another: y for x, z for y, and x for z.
inline Vec3 perpendicular(const Vec3& unit) {
  Vec3 next;
  next[(nearest_axis(unit) + 1) % 3] = 1;
  return normalised(across(next, unit));
}

// Turns `a` about a unit axis by the right-hand rule; the angle is in rad.
inline Vec3 rotated(const Vec3& a, const Vec3& axis, double angle) {
  return dot(a, axis) * axis + std::cos(angle) * across(a, axis) + std::sin(angle) * cross(axis, a);
}

}  // namespace wakeloom
