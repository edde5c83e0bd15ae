#include "modules/lifting_body/thin_airfoil.hpp"
#include <cmath>
#include "framework/core/numbers.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

// At s half chords behind the trailing edge the kernels are sqrt(1 + 2 / s) - 1 for the circulation and
// 1 / sqrt(s^2 + 2 s) for the lift: the Laplace transforms of exp(-r) (I0 + I1) and exp(-r) I0. The trapezoidal rule in
// log r gives the exponentials. Those beyond the fastest act at once, on the rate of change.
struct KernelExpansion {
  decltype(SectionMemory::shed) rates{};  // per half chord
  decltype(SectionMemory::shed) bessel_i0{};
  decltype(SectionMemory::shed) bessel_i1{};
  double width = std::log(3.0);
  double tail = 0;

  KernelExpansion() {
    for (std::size_t mode = 0; mode < rates.size(); ++mode) {
      rates[mode] = 0.004 * std::exp(width * static_cast<double>(mode));
      bessel_i0[mode] = std::exp(-rates[mode]) * std::cyl_bessel_i(0, rates[mode]);
      bessel_i1[mode] = std::exp(-rates[mode]) * std::cyl_bessel_i(1, rates[mode]);
    }
    tail = 2 / std::sqrt(2 * pi * rates.back() * std::exp(width / 2));
  }
};

}  // namespace

ThinAirfoilStep::ThinAirfoilStep(const SectionMemory& memory, double last_circulation, double travel, bool shed_wake)
    : last_circulation_(last_circulation) {
  static const KernelExpansion expansion;
  lift_tail_ = expansion.tail / travel;
  double gain = 2 * lift_tail_;
  double history = 0;
  for (std::size_t mode = 0; mode < decay_.size(); ++mode) {
    const double rate = expansion.rates[mode];
    decay_[mode] = std::exp(-rate * travel);
    ramp_gain_[mode] = (1 - decay_[mode]) / (rate * travel);
    // The wake's own kernel is 1 / (s + 3/2 + travel / 2).
    const double in_wake = shed_wake ? std::exp(-rate * (1.5 + travel / 2)) : 0;
    lift_weights_[mode] = expansion.width * rate * (expansion.bessel_i0[mode] - in_wake);
    const double weight = lift_weights_[mode] + expansion.width * rate * expansion.bessel_i1[mode];
    gain += weight * ramp_gain_[mode];
    history += weight * decay_[mode] * memory.shed[mode];
  }
  response_ = 1 / (1 + gain);
  history_term_ = response_ * (gain * last_circulation - history);
}

// The indicial response describes the lift alone, so the circulation stays the polar's.
std::optional<ThinAirfoilStep> ThinAirfoilStep::indicial(const UnsteadyConstants& own, double last_circulation,
                                                         double travel) {
  if (!own.first_indicial_share || !own.second_indicial_share || !own.first_indicial_rate || !own.second_indicial_rate)
    return std::nullopt;
  ThinAirfoilStep step;
  step.last_circulation_ = last_circulation;
  step.lift_weights_ = {*own.first_indicial_share, *own.second_indicial_share};
  const std::array rates{*own.first_indicial_rate, *own.second_indicial_rate};
  for (std::size_t mode = 0; mode < rates.size(); ++mode) {
    const double exponent = std::max(rates[mode] * travel, 1e-12);
    step.decay_[mode] = std::exp(-exponent);
    step.ramp_gain_[mode] = -std::expm1(-exponent) / exponent;
  }
  return step;
}

double ThinAirfoilStep::finish(double circulation, SectionMemory& memory) const {
  const double change = circulation - last_circulation_;
  double deficit = lift_tail_ * change;
  for (std::size_t mode = 0; mode < decay_.size(); ++mode) {
    memory.shed[mode] = decay_[mode] * memory.shed[mode] + ramp_gain_[mode] * change;
    deficit += lift_weights_[mode] * memory.shed[mode];
  }
  return deficit;
}

void add_apparent_mass(const Section& section, const Vec3& onset, const BladeFlow& flow, bool first,
                       SectionMemory& memory, SectionLoad& load) {
  const double half_chord = section.chord / 2;
  const double pitch_rate = dot(section.spin, section.nose_up());
  const double crossing = dot(onset, section.normal) + pitch_rate * half_chord / 2;
  const double acceleration = first ? 0 : (crossing - memory.crossing) / flow.step;
  const double pitch_acceleration = first ? 0 : (pitch_rate - memory.pitch_rate) / flow.step;
  const double mass = flow.fluid.density * pi * square(half_chord);  // kg/m
  // The second term completes the suction at the leading edge, which the lift's tilt at the quarter chord understates.
  load.force += mass * (acceleration * section.normal - half_chord * square(pitch_rate) / 2 * section.chordwise);
  load.moment -=
      mass * half_chord *
      (acceleration / 2 + dot(onset, section.chordwise) * pitch_rate / 2 + half_chord * pitch_acceleration / 8);
  memory.crossing = crossing;
  memory.pitch_rate = pitch_rate;
}

}  // namespace wakeloom::modules::lifting_body
