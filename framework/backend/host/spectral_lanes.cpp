#include "framework/backend/host/spectral_lanes.hpp"

#include <algorithm>

#include "framework/core/four.hpp"
#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

constexpr int lane_count = LaneTransform::lanes;
constexpr Index per_point = LaneTransform::point;

template <class From, class To>
[[gnu::always_inline]] inline void transpose_four(const From& from, const To& to) {
  store_transposed({four(from(0)), four(from(1)), four(from(2)), four(from(3))}, to);
}

}  // namespace

WAKELOOM_VECTORISED void split(const Real* plus, const Real* minus, Real* both) {
#pragma omp simd
  for (int re = 0; re < lane_count; ++re) {
    const int im = re + lane_count;
    both[re] = plus[re] + minus[re];
    both[im] = plus[im] - minus[im];
    both[per_point + re] = plus[im] + minus[im];
    both[per_point + im] = minus[re] - plus[re];
  }
}

// Where `plus` and `minus` are one point, both spectra are real.
WAKELOOM_VECTORISED void join(const Real* both, Real* plus, Real* minus) {
  const Real* second = both + per_point;
#pragma omp simd
  for (int re = 0; re < lane_count; ++re) {
    const int im = re + lane_count;
    plus[re] = both[re] - second[im];
    plus[im] = both[im] + second[re];
    minus[re] = both[re] + second[im];
    minus[im] = second[re] - both[im];
  }
}

WAKELOOM_VECTORISED void lanes_to_rows(const std::array<Real*, lane_count>& from, int first, int end, Real* to) {
  for (Index lane = 0; lane < lane_count; lane += 4) {
    const std::array sources{from[lane], from[lane + 1], from[lane + 2], from[lane + 3]};
    for (Index row = first - first % 4; row < end; row += 4) {
      for (Index part = 0; part < per_point; part += lane_count) {
        transpose_four([&](Index step) { return sources[step] + part + row; },
                       [&](Index step) { return to + (row + step) * per_point + part + lane; });
      }
    }
  }
}

WAKELOOM_VECTORISED void rows_to_lanes(const Real* from, int first, int end, const std::array<Real*, lane_count>& to) {
  for (Index lane = 0; lane < lane_count; lane += 4) {
    const std::array targets{to[lane], to[lane + 1], to[lane + 2], to[lane + 3]};
    for (Index row = first - first % 4; row < end; row += 4) {
      for (Index part = 0; part < per_point; part += lane_count) {
        transpose_four([&](Index step) { return from + (row + step) * per_point + part + lane; },
                       [&](Index step) { return targets[step] + part + row; });
      }
    }
  }
}

WAKELOOM_VECTORISED void multiply(const SpectralLines& lines, bool curl) {
  const Real ky = lines.ky;
  const Real* kz = lines.kz;
  for (int index = 0; index < lines.length; ++index) {
    Real* x = lines.components[0] + lines.places[index] * per_point;
    Real* y = lines.components[1] + lines.places[index] * per_point;
    Real* z = lines.components[2] + lines.places[index] * per_point;
    const Real* green = lines.green + Index{std::min(index, lines.length - index)} * lane_count;
    const Real kx = lines.kx[index];
    if (!curl) {
      for (Real* values : {x, x + lane_count, y, y + lane_count, z, z + lane_count}) {
#pragma omp simd
        for (int lane = 0; lane < lane_count; ++lane) values[lane] *= green[lane];
      }
      continue;
    }
#pragma omp simd
    for (int re = 0; re < lane_count; ++re) {
      const int im = re + lane_count;
      const Real gx = green[re] * kx;
      const Real gy = green[re] * ky;
      const Real gz = green[re] * kz[re];
      const Real x_re = x[re];
      const Real x_im = x[im];
      const Real y_re = y[re];
      const Real y_im = y[im];
      const Real z_re = z[re];
      const Real z_im = z[im];
      x[re] = gz * y_im - gy * z_im;
      x[im] = gy * z_re - gz * y_re;
      y[re] = gx * z_im - gz * x_im;
      y[im] = gz * x_re - gx * z_re;
      z[re] = gy * x_im - gx * y_im;
      z[im] = gx * y_re - gy * x_re;
    }
  }
}

}  // namespace wakeloom
