#pragma once

#include <span>
#include <vector>

namespace wakeloom::modules::output {

// As many values as there are times (s), at even intervals between the first and the last. Needs two or more.
std::vector<double> evenly_spaced(std::span<const double> times, std::span<const double> values);

// The amplitude spectrum of evenly spaced values, with a Hann window. The first entry is the mean.
std::vector<double> amplitudes(std::vector<double> values);

// The one-sided power spectral density of values so many seconds apart, as the mean over half-overlapping segments of
// a given length (Welch 1967). Entry n is for n periods in a segment, and entry 0 is zero.
std::vector<double> power_density(std::span<const double> values, double interval, std::size_t segment);

}  // namespace wakeloom::modules::output
