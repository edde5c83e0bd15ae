#pragma once

#include <random>
#include <vector>

#include "framework/summation/direct.hpp"

// Sets of sources for testing and timing the sums.
namespace wakeloom::test {

// In a unit cube, with random strengths.
inline std::vector<Source> cloud(std::size_t count, double core_radius, double length = 1) {
  std::mt19937 engine(11);
  std::uniform_real_distribution<double> uniform(-0.5, 0.5);
  const auto vector = [&] { return Vec3{uniform(engine), uniform(engine), uniform(engine)}; };
  std::vector<Source> sources(count);
  for (Source& source : sources)
    source = {to_point(vector()), to_point(length * vector()), 1, static_cast<Real>(core_radius)};
  return sources;
}

// Pieces of a curve, given from 0 to 1.
template <class Curve>
void add_curve(std::vector<Source>& sources, std::size_t pieces, double circulation, double core_radius,
               const Curve& curve) {
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    const Vec3 from = curve(static_cast<double>(piece) / static_cast<double>(pieces));
    const Vec3 to = curve(static_cast<double>(piece + 1) / static_cast<double>(pieces));
    sources.push_back(
        {to_point(from), to_point(to - from), static_cast<Real>(circulation), static_cast<Real>(core_radius)});
  }
}

// A bundle of circles of unit radius. Its strengths add up rather than cancel, so the far field dominates.
inline std::vector<Source> ring(std::size_t count, double core_radius) {
  constexpr std::size_t circles = 40;
  std::vector<Source> sources;
  for (std::size_t circle = 0; circle < circles; ++circle) {
    const double offset = 0.15 * std::sqrt((static_cast<double>(circle) + 0.5) / circles);
    const double angle = 2.4 * static_cast<double>(circle);
    add_curve(sources, count / circles, 1, core_radius, [&](double along) {
      const double radius = 1 + offset * std::cos(angle);
      return Vec3{offset * std::sin(angle), radius * std::cos(2 * pi * along), radius * std::sin(2 * pi * along)};
    });
  }
  return sources;
}

// Three helical sheets of unit radius and ten turns, strongest at the tip and the root.
inline std::vector<Source> rotor_wake(std::size_t count, double core_radius) {
  constexpr std::size_t lines = 12;
  std::vector<Source> sources;
  for (std::size_t line = 0; line < 3 * lines; ++line) {
    const double share = (1 - std::cos(pi * (static_cast<double>(line % lines) + 0.5) / lines)) / 2;
    const std::size_t blade = line / lines;
    add_curve(sources, count / (3 * lines), cube(2 * share - 1), core_radius, [&](double along) {
      const double angle = 2 * pi * (10 * along + static_cast<double>(blade) / 3);
      const double radius = 0.1 + 0.9 * share;
      return Vec3{(5 + share) * along, radius * std::cos(angle), radius * std::sin(angle)};
    });
  }
  return sources;
}

inline std::vector<Point> positions_of(const std::vector<Source>& sources) {
  std::vector<Point> points;
  points.reserve(sources.size());
  for (const Source& source : sources) points.push_back(source.position);
  return points;
}

}  // namespace wakeloom::test
