#pragma once

#include <boost/math/tools/toms748_solve.hpp>
#include <optional>
#include "framework/blades/pose.hpp"

namespace wakeloom {

// How a section of an axial rotor lies in its annulus.
struct AnnulusAxes {
  double side;     // 1 if the section's thrust points downwind, and otherwise -1
  double radius;   // m
  Vec3 downwind;   // this and the next are unit vectors across the span
  Vec3 backwards;  // against its motion

  AnnulusAxes(const Section& section, const SweptVolume& volume)
      : side(dot(section.axial, volume.axis) > 0 ? 1 : -1),
        radius(norm(across(section.position - volume.centre, volume.axis))),
        downwind(normalised(across(volume.axis, section.spanwise))),
        backwards(-side * normalised(across(across(section.tangential, section.spanwise), downwind))) {}
};

// Blade-element momentum theory for one section's annulus, in the form of Ning (2014): a single equation for the inflow
// angle phi, whose root can be bracketed and so is always found. In the momentum region a = k / (1 + k).
struct Annulus {
  const Section& section;
  double side;  // 1 if the suction side faces downwind, and otherwise -1
  double reynolds_number;
  double local_pitch;  // rad, twist and pitch
  double solidity;
  double speed_ratio;   // tangential over axial onset velocity
  double tip_exponent;  // of Prandtl's factors, times |sin(phi)|
  double hub_exponent;
  double drag_factor;    // 1 if drag counts in the induction, and otherwise 0
  double mass_flow = 1;  // over that of the axial flow alone

  // With all losses, in an onset flow (m/s) along `downwind` and `backwards`.
  static Annulus of(const Pose& pose, std::size_t index, double axial, double tangential, double viscosity) {
    const Section& section = pose.sections[index];
    const AnnulusAxes axes(section, pose.volume);
    const auto radius_of = [&](const Edge& edge) {
      return norm(across(edge.quarter_chord - pose.volume.centre, pose.volume.axis));
    };
    const Edge* root = pose.edges_of(index - index % pose.panels);
    const auto blades = static_cast<double>(pose.blades);
    return {.section = section,
            .side = axes.side,
            .reynolds_number = std::hypot(axial, tangential) * section.chord / viscosity,
            .local_pitch = std::atan2(dot(section.chordwise, axes.downwind), dot(section.chordwise, axes.backwards)),
            .solidity = blades * section.chord / (2 * pi * axes.radius),
            .speed_ratio = tangential / axial,
            .tip_exponent = blades / 2 * std::abs(radius_of(root[pose.panels]) - axes.radius) / axes.radius,
            .hub_exponent = blades / 2 * std::abs(axes.radius - radius_of(*root)) / radius_of(*root),
            .drag_factor = 1};
  }

  struct Balance {
    double residual;
    double axial_induction;  // a
  };

  [[nodiscard]] Balance at(double phi) const {
    const double sine = std::sin(phi);
    const double cosine = std::cos(phi);
    const auto prandtl = [&](double exponent) { return 2 / pi * std::acos(std::exp(-exponent / std::abs(sine))); };
    const double loss = prandtl(tip_exponent) * prandtl(hub_exponent);
    const Coefficients polar = section.coefficients(side * std::remainder(phi - local_pitch, 2 * pi), reynolds_number);
    const double lift = side * polar.lift / mass_flow;
    const double drag = polar.drag / mass_flow;
    const double k = solidity * (lift * cosine + drag_factor * drag * sine) / (4 * loss * square(sine));
    const double swirl =
        (cosine - solidity * (lift * sine - drag_factor * drag * cosine) / (4 * loss * sine)) / speed_ratio;
    if (phi < 0) return {sine * (1 - k) - swirl, k / (k - 1)};  // propeller-brake region
    if (k <= 2. / 3) return {sine * (1 + k) - swirl, k / (1 + k)};
    const double axial_induction = buhl(k, loss);
    return {sine / (1 - axial_induction) - swirl, axial_induction};
  }

  // Buhl's (2005) high-thrust curve, from an induction of 0.4 on.
  static double buhl(double k, double loss) {
    const double first = 2 * loss * k - (10. / 9 - loss);
    const double root = std::sqrt(2 * loss * k - loss * (4. / 3 - loss));
    const double third = 2 * loss * k - (25. / 9 - 2 * loss);
    return std::abs(third) < 1e-6 ? 1 - 1 / (2 * root) : (first - root) / third;
  }

  // The quadrant of the undisturbed flow comes first.
  [[nodiscard]] std::optional<double> inflow_angle() const {
    constexpr double near = 1e-6;
    std::array<std::pair<double, double>, 3> brackets{{{near, pi / 2}, {-pi / 4, -near}, {pi / 2, pi - near}}};
    if (speed_ratio < 0) std::ranges::reverse(brackets);
    if (std::abs(speed_ratio) < 1) std::swap(brackets[1], brackets[2]);
    for (const auto& [low, high] : brackets) {
      const auto residual = [&](double phi) { return at(phi).residual; };
      if (residual(low) * residual(high) > 0) continue;
      std::uintmax_t iterations = 200;
      const auto [left, right] = boost::math::tools::toms748_solve(
          residual, low, high, boost::math::tools::eps_tolerance<double>(45), iterations);
      // A true root has the axial flow in the direction of its angle.
      if ((1 - at(left).axial_induction) * left > 0) return (left + right) / 2;
    }
    return std::nullopt;
  }
};

}  // namespace wakeloom
