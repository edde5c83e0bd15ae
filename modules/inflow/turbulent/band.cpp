#include "modules/inflow/turbulent/band.hpp"

#include <fftw3.h>

#include <algorithm>
#include <complex>

#include "framework/interfaces/fft.hpp"
#include "modules/inflow/split_mix.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

using Complex = std::complex<double>;

// Of mean 0 and variance 1. It need not be Gaussian, as a velocity is the sum of thousands of waves.
Complex noise(std::uint64_t bits) {
  const auto part = [](std::uint64_t word) { return (static_cast<double>(word) + 0.5) / 0x1p32 - 0.5; };
  return std::sqrt(6.0) * Complex(part(bits >> 32U), part(bits & 0xFFFFFFFFU));
}

// In rad, from -pi to pi: by how much a wave's phase advances over a stride of the ring.
double phase_step(std::uint32_t wave, std::uint32_t stride) {
  const double turns = static_cast<double>(wave * stride % Band::size) / Band::size;
  return 2 * pi * (turns < 0.5 ? turns : turns - 1);
}

double filter_gain(double share_of_cutoff) {
  if (share_of_cutoff <= Band::passes) return 1;
  return square(std::cos(pi / 2 * (share_of_cutoff - Band::passes) / (Band::stops - Band::passes)));
}

// The spectrum of a real ring holds only the waves up to half its size.
void set_wave(Buffer<float>& ring, std::uint32_t wave, Complex value) {
  if (wave > Band::size / 2) {
    wave = Band::size - wave;
    value = std::conj(value);
  }
  ring[2 * std::size_t{wave}] = static_cast<float>(value.real());
  ring[2 * std::size_t{wave} + 1] = static_cast<float>(value.imag());
}

}  // namespace

Band::Band(const Shell& shell, const Spectrum& spectrum, std::uint64_t stream, double cutoff) : shell_(shell) {
  // What passes a filter may fit on every second or third node.
  const auto coarsening = static_cast<std::uint32_t>(std::max(1.0, shell.highest / (stops * cutoff)));
  spacing_ = coarsening * shell.spacing();
  for (Buffer<float>& ring : std::span(rings_).first(shell.blocked ? 4 : 3)) {
    ring.reset(size + overlap);
    std::ranges::fill(ring.span(), 0.0F);
  }
  draw_waves(spectrum, stream, cutoff, coarsening);
  sum_waves();
}

void Band::draw_waves(const Spectrum& spectrum, std::uint64_t stream, double cutoff, std::uint32_t coarsening) {
  const double highest = std::min(shell_.highest, stops * cutoff);
  const double cell = cube(2 * pi / shell_.spacing()) / size;  // (rad/m)^3, for each wave
  for (std::uint32_t wave = 1; wave < size / 2; ++wave) {
    const Vec3 k = Vec3{phase_step(wave, stride_x), phase_step(wave, stride_y), phase_step(wave, 1)} / shell_.spacing();
    if (dot(k, k) <= square(shell_.lowest) || dot(k, k) > square(highest)) continue;
    std::array<Complex, 3> velocity{};
    std::uint64_t bits = split_mix(stream + wave);
    for (const Vec3& amplitude : shell_.amplitudes(spectrum, k)) {
      bits = split_mix(bits + golden_increment);
      for (int axis = 0; axis < 3; ++axis) velocity[axis] += amplitude[axis] * noise(bits);
    }

    // A B-spline of degree n multiplies a wave by sinc^(n + 1) of half its phase step, which is undone here. Along a
    // component's own axis there is one more such factor, and no shift by half a node.
    Complex common = std::sqrt(cell) * filter_gain(norm(k) / cutoff);
    std::array<Complex, 3> own{};
    Vec3 sines;
    for (int axis = 0; axis < 3; ++axis) {
      const double half = k[axis] * spacing_ / 2;
      const Complex shift = std::polar(1.0, half);
      sines[axis] = shift.imag();
      common *= shift * cube(half / shift.imag());
      own[axis] = std::conj(shift) * (half / shift.imag());
    }
    for (int axis = 0; axis < 3; ++axis) {
      velocity[axis] *= common * own[axis];
      set_wave(rings_[axis], coarsening * wave, velocity[axis]);
    }
    if (!shell_.blocked) continue;
    // The cubic's weights at a node are 1/6, 2/3 and 1/6. The Laplacian is that of second differences.
    const Complex on_ground = velocity[2] * (1 - 2 * square(sines.z) / 3);
    set_wave(rings_[3], coarsening * wave * stride_y % size, on_ground / (-4 * (square(sines.x) + square(sines.y))));
  }
}

void Band::sum_waves() {
  const auto waves_of = [](Buffer<float>& ring) { return reinterpret_cast<fftwf_complex*>(ring.data()); };
  std::unique_lock lock(fftw_planner_mutex());
  fftwf_plan plan = fftwf_plan_dft_c2r_1d(size, waves_of(rings_[0]), rings_[0].data(), FFTW_ESTIMATE);
  lock.unlock();
  for (Buffer<float>& ring : rings_) {
    if (ring.size() == 0) continue;
    fftwf_execute_dft_c2r(plan, waves_of(ring), ring.data());
    std::copy_n(ring.data(), overlap, ring.data() + size);
  }
  lock.lock();
  fftwf_destroy_plan(plan);
}

}  // namespace wakeloom::modules::inflow::turbulence
