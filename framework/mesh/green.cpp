#include "framework/mesh/green.hpp"

#include <numeric>
#include <vector>

#include "framework/core/parallel.hpp"
#include "framework/mesh/even_transform.hpp"
#include "framework/summation/gaussian_kernel.hpp"

namespace wakeloom {
namespace {

// All that follows is in units of cells.
//
// Along a periodic axis a Green's function cannot be sampled, since its images' sum hardly converges. So it is split,
// after Ewald (1921), into that of a wide Gaussian, whose mixed transform is a short integral, and a short-range
// part. The Gaussian is wide enough to alias less than 1e-12, and singular to as much beyond `ewald_reach`.
constexpr double ewald_width = 2.4;
constexpr int ewald_reach = 18;

double radial(const Kernel& kernel, double distance) {
  const double rho = distance / kernel.smoothing();
  return (rho > kernel.singular_beyond() ? 1 / rho : kernel.at(rho).stream) / (4 * pi * kernel.smoothing());
}

// In double precision: the longest waves are about as many times stronger than the shortest as a plane has nodes.
class Octant {
 public:
  Octant(const Node& lengths, const Periodic& periodic, Ranks& ranks)
      : lengths_(lengths),
        periodic_(periodic),
        shape_{lengths[0] / 2 + 1, lengths[1] / 2 + 1, lengths[2] / 2 + 1},
        ranks_(ranks),
        first_plane_(start(0, ranks.rank())),
        planes_(start(0, ranks.rank() + 1) - first_plane_) {
    values_.reset(static_cast<std::size_t>(Index{planes_} * shape_[1] * shape_[2]));
  }

  [[nodiscard]] const Node& shape() const { return shape_; }
  [[nodiscard]] int first_plane() const { return first_plane_; }
  [[nodiscard]] std::span<double> values() { return values_.span(); }

  // Null on a rank that does not have it.
  [[nodiscard]] double* mean() { return first_plane_ == 0 && planes_ > 0 ? values_.data() : nullptr; }

  // Each rank samples a share of y, transforms it along x, and passes each plane to its owner.
  void sample_unbounded(const Kernel& kernel) {
    const int first_row = start(1, ranks_.rank());
    const Node share{shape_[0], start(1, ranks_.rank() + 1) - first_row, shape_[2]};
    Buffer<double> rows;
    if (ranks_.several()) rows.reset(static_cast<std::size_t>(Box{{}, share}.count()));
    const std::span<double> samples = ranks_.several() ? rows.span() : values_.span();
    parallel_for(share[0], [&](std::size_t x) {
      double* sample = samples.data() + x * share[1] * share[2];
      for (int y = first_row; y < first_row + share[1]; ++y) {
        for (int z = 0; z < share[2]; ++z) *sample++ = radial(kernel, norm(Grid{}.local({static_cast<int>(x), y, z})));
      }
    });
    even_transform(samples, share, 0, 1);
    if (ranks_.several()) transpose(std::move(rows), Index{share[1]} * share[2]);
    even_transform(values_.span(), {planes_, shape_[1], shape_[2]}, 1, 3);
  }

  void set_long_range_periodic() {
    std::vector<double> gaussian(shape_[2]);
    for (int z = 0; z < shape_[2]; ++z) gaussian[z] = std::exp(-square(ewald_width * wavenumber(2, z)) / 2);
    for_each_line([&](int x, int y, double* line) {
      const double across = square(wavenumber(0, x)) + square(wavenumber(1, y));
      const double factor = std::exp(-square(ewald_width) * across / 2);
      for (int z = 0; z < shape_[2]; ++z) line[z] = factor * gaussian[z] / (across + square(wavenumber(2, z)));
    });
  }

  // The function is the integral of the heat kernel from t = ewald_width^2 / 2 on, which is a product over the axes.
  // The trapezoidal rule converges exponentially after the substitution for t.
  void set_long_range_mixed(double cell_size) {
    struct Term {
      double weight;
      std::array<std::vector<double>, 3> factors;
    };
    std::array<std::vector<double>, 3> sums;
    for (int axis = 0; axis < 3; ++axis) {
      if (!periodic_[axis]) sums[axis] = cosine_sums(axis, shape_[axis]);
    }
    std::vector<Term> terms;
    double mean = 0;  // at k = 0 the integral diverges; this is that of the function less its value at the origin
    constexpr double step = 0.4;
    for (int node = -8; node < 130; ++node) {
      const double growth = square(ewald_width) / 2 * std::exp(step * node - std::exp(-step * node));
      const double time = square(ewald_width) / 2 + growth;
      Term& term = terms.emplace_back(Term{step * growth * (1 + std::exp(-step * node)), {}});
      double level = 1;
      double deviation = 0;
      for (int axis = 0; axis < 3; ++axis) {
        term.factors[axis] = heat_factors(axis, time, sums[axis]);
        if (periodic_[axis]) continue;
        term.weight /= std::sqrt(4 * pi * time);
        deviation = deviation * (lengths_[axis] + term.factors[axis][0]) + level * term.factors[axis][0];
        level *= lengths_[axis];
        term.factors[axis][0] += lengths_[axis];
      }
      mean += term.weight * deviation;
    }
    for_each_line([&](int x, int y, double* line) {
      for (const Term& term : terms) {
        const double factor = term.weight * term.factors[0][x] * term.factors[1][y];
        for (int z = 0; z < shape_[2] && factor != 0; ++z) line[z] += factor * term.factors[2][z];
      }
    });
    double at_origin = std::ranges::count(periodic_, true) == 1
                           ? (std::numbers::egamma - std::log(2 * square(ewald_width * cell_size))) / (4 * pi)
                           : -ewald_width / std::sqrt(2 * pi);
    for (int axis = 0; axis < 3; ++axis) at_origin *= periodic_[axis] ? 1 : lengths_[axis];
    if (double* value = this->mean()) *value = mean + at_origin;
  }

  void add_short_range_spectrum(const Kernel& kernel) {
    for_each_line([&](int x, int y, double* line) {
      for (int z = 0; z < shape_[2]; ++z) {
        Vec3 k{wavenumber(0, x), wavenumber(1, y), wavenumber(2, z)};
        // The limit may depend on the direction. Along this one, the terms of fourth degree have their mean.
        if (k == Vec3{}) k = 1e-4 * Vec3{0.5257, 0.8507, 0};
        line[z] += kernel.spectrum(k).value_or(0) - std::exp(-square(ewald_width) * dot(k, k) / 2) / dot(k, k);
      }
    });
  }

  // A kernel that only approaches the singular one is blended into it, between 16 and 32 smoothing radii.
  void add_short_range_in_space(const Kernel& kernel) {
    constexpr double farthest = 32;
    const double reach = std::min(kernel.singular_beyond(), farthest) * kernel.smoothing();
    const GaussianKernel gaussian(2, ewald_width);
    Node size{};
    std::array<std::vector<double>, 3> sums;
    for (int axis = 0; axis < 3; ++axis) {
      size[axis] = 1 + std::max(ewald_reach, static_cast<int>(reach));
      if (!periodic_[axis]) size[axis] = std::min(size[axis], shape_[axis]);
      sums[axis] = cosine_sums(axis, size[axis]);
    }
    std::vector<double> short_range;
    for_each_node({{}, size}, [&](const Node& node) {
      const double distance = norm(Grid{}.local(node));
      double value = radial(kernel, distance);
      if (kernel.singular_beyond() > farthest && distance > reach / 2) {
        value = std::lerp(value, 1 / (4 * pi * distance), square(std::cos(pi * std::min(1.0, distance / reach))));
      }
      short_range.push_back(value - radial(gaussian, distance));
    });
    parallel_for(planes_, [&](std::size_t x) {
      const auto transform = [&](const std::vector<double>& values, int axis, std::size_t index,
                                 std::vector<double>& result) {
        const double* weights = &sums[axis][index * size[axis]];
        for (std::size_t line = 0; line < result.size(); ++line) {
          result[line] = std::inner_product(weights, weights + size[axis], &values[line * size[axis]], 0.0);
        }
      };
      std::vector<double> plane(static_cast<std::size_t>(size[1]) * size[2]);
      std::vector<double> row(size[2]);
      std::vector<double> point(1);
      transform(short_range, 0, first_plane_ + x, plane);
      for (int y = 0; y < shape_[1]; ++y) {
        transform(plane, 1, y, row);
        for (int z = 0; z < shape_[2]; ++z) {
          transform(row, 2, z, point);
          values_[(x * shape_[1] + y) * shape_[2] + z] += point[0];
        }
      }
    });
  }

 private:
  [[nodiscard]] int start(int axis, int rank) const { return static_cast<int>(ranks_.share_start(shape_[axis], rank)); }

  void transpose(Buffer<double> rows, Index plane_size) {
    std::vector<std::vector<double>> parts;
    parts.reserve(ranks_.count());
    for (int rank = 0; rank < ranks_.count(); ++rank) {
      parts.emplace_back(rows.data() + start(0, rank) * plane_size, rows.data() + start(0, rank + 1) * plane_size);
    }
    rows = {};
    parts = ranks_.exchange(parts);
    for (int rank = 0; rank < ranks_.count(); ++rank) {
      const Index size = Index{start(1, rank + 1) - start(1, rank)} * shape_[2];
      for (Index x = 0; x < planes_; ++x) {
        std::copy_n(parts[rank].data() + x * size, size, values_.data() + (x * shape_[1] + start(1, rank)) * shape_[2]);
      }
    }
  }

  [[nodiscard]] double wavenumber(int axis, int index) const { return 2 * pi * index / lengths_[axis]; }

  template <class Visit>
  void for_each_line(const Visit& visit) {
    parallel_for(planes_, [&](std::size_t x) {
      for (int y = 0; y < shape_[1]; ++y)
        visit(first_plane_ + static_cast<int>(x), y, &values_[(x * shape_[1] + y) * shape_[2]]);
    });
  }

  // [wavenumber][node]: transforms an even function that is given on `count` nodes from 0 on.
  [[nodiscard]] std::vector<double> cosine_sums(int axis, int count) const {
    std::vector<double> sums;
    for (int index = 0; index < shape_[axis]; ++index) {
      for (int node = 0; node < count; ++node) {
        const bool own_image = node == 0 || (!periodic_[axis] && 2 * node == lengths_[axis]);
        sums.push_back((own_image ? 1 : 2) * std::cos(wavenumber(axis, index) * node));
      }
    }
    return sums;
  }

  // The transform of the heat kernel or, along an unbounded axis, of exp(-x^2 / 4t) - 1.
  [[nodiscard]] std::vector<double> heat_factors(int axis, double time, const std::vector<double>& sums) const {
    std::vector<double> samples(shape_[axis]);
    for (int index = 0; index < shape_[axis]; ++index) {
      const double exponent =
          periodic_[axis] ? square(wavenumber(axis, index)) * time : square<double>(index) / (4 * time);
      samples[index] = periodic_[axis] ? (exponent < 100 ? std::exp(-exponent) : 0) : std::expm1(-exponent);
    }
    if (periodic_[axis]) return samples;
    std::vector<double> factors(samples.size());
    for (std::size_t index = 0; index < factors.size(); ++index) {
      factors[index] = std::inner_product(samples.begin(), samples.end(), &sums[index * samples.size()], 0.0);
    }
    return factors;
  }

  Node lengths_;
  Periodic periodic_;
  Node shape_;
  Ranks& ranks_;
  int first_plane_;
  int planes_;
  Buffer<double> values_;
};

}  // namespace

Box convolved_box(const Boundaries& boundaries, const Box& vorticity, const Box& result) {
  const Box periods = boundaries.without_mirrors().nodes;
  Box box = hull(boundaries.with_mirror_images(vorticity), result);
  for (int axis = 0; axis < 3; ++axis) {
    if (!boundaries.closed(axis)) continue;
    box.low[axis] = periods.low[axis];
    box.high[axis] = periods.high[axis];
  }
  return box;
}

int padded_length(int nodes, std::span<const int> odd_factors) {
  int best = std::numeric_limits<int>::max();
  for (const int odd : odd_factors) {
    int length = 4 * odd;
    while (length < 2 * std::max(nodes, ewald_reach)) length *= 2;
    best = std::min(best, length);
  }
  return best;
}

GreenSpectrum::GreenSpectrum(const Kernel& kernel, double cell_size, const Node& lengths, const Periodic& periodic,
                             Ranks& ranks)
    : lengths_(lengths) {
  Octant octant(lengths, periodic, ranks);
  const auto periodic_axes = std::ranges::count(periodic, true);
  const bool by_spectrum = kernel.spectrum({1, 0, 0}).has_value();
  if (periodic_axes == 3) {
    octant.set_long_range_periodic();
  } else if (periodic_axes > 0) {
    octant.set_long_range_mixed(cell_size);
  } else if (by_spectrum) {
    octant.sample_unbounded(GaussianKernel(2, ewald_width));
  } else {
    octant.sample_unbounded(kernel);
  }
  if (by_spectrum) {
    octant.add_short_range_spectrum(kernel);
  } else if (periodic_axes > 0) {
    octant.add_short_range_in_space(kernel);
  }
  if (double* mean = octant.mean(); mean != nullptr && periodic_axes == 3) *mean = 0;
  first_plane_ = octant.first_plane();
  octant_ = octant.shape();
  const double scale = square(cell_size) / lengths[0] / lengths[1] / lengths[2];
  values_.reset(octant.values().size());
  // Rounding residue at the wavenumbers that the kernel removes would give denormal products, which are slow.
  std::ranges::transform(octant.values(), values_.data(),
                         [&](double value) { return std::abs(value) < 1e-13 ? 0 : static_cast<Real>(scale * value); });
}

}  // namespace wakeloom
