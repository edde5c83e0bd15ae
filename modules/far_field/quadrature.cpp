#include "modules/far_field/quadrature.hpp"

#include <boost/math/special_functions/legendre.hpp>

namespace wakeloom::modules::far_field {
namespace {

struct GaussPoint {
  Real position;  // from 0 to 1
  Real weight;
};

std::vector<GaussPoint> gauss_rule(int points) {
  std::vector<GaussPoint> rule;
  for (const double zero : boost::math::legendre_p_zeros<double>(points)) {
    const auto weight =
        static_cast<Real>(1 / ((1 - zero * zero) * square(boost::math::legendre_p_prime(points, zero))));
    rule.push_back({static_cast<Real>((1 + zero) / 2), weight});
    if (zero != 0) rule.push_back({static_cast<Real>((1 - zero) / 2), weight});
  }
  return rule;
}

}  // namespace

// Gauss-Legendre quadrature with n points has a relative error of (length / (4 distance))^2n in the stream function,
// and 2n + 1 times that in the velocity.
Quadrature::Quadrature(double tolerance, double distance) {
  for (std::size_t rule = 0; rule < most_points; ++rule) {
    const auto power = static_cast<double>(2 * rule + 2);
    longest_squared_[rule] = static_cast<Real>(square(4 * distance * std::pow(tolerance / (power + 1), 1 / power)));
  }
}

void Quadrature::append(const Source& filament, std::vector<Source>& particles) const {
  static const std::array<std::vector<GaussPoint>, most_points> rules{gauss_rule(1), gauss_rule(2), gauss_rule(3),
                                                                      gauss_rule(4), gauss_rule(5)};
  const Point& along = filament.vector;
  const Real squared = square(along[0]) + square(along[1]) + square(along[2]);
  std::size_t rule = 0;
  while (rule + 1 < most_points && squared > longest_squared_[rule]) ++rule;
  const int pieces =
      squared > longest_squared_[rule] ? 1 + static_cast<int>(std::sqrt(squared / longest_squared_[rule])) : 1;
  const Real share = 1 / static_cast<Real>(pieces);
  for (int piece = 0; piece < pieces; ++piece) {
    for (const GaussPoint& point : rules[rule]) {
      const Real place = (static_cast<Real>(piece) + point.position) * share;
      const Point& start = filament.position;
      particles.push_back({{start[0] + place * along[0], start[1] + place * along[1], start[2] + place * along[2]},
                           along,
                           filament.scale * point.weight * share,
                           filament.core_radius});
    }
  }
}

}  // namespace wakeloom::modules::far_field
