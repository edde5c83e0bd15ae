#include "modules/poisson/green.hpp"

#include <vector>

#include "framework/core/parallel.hpp"
#include "modules/poisson/transforms.hpp"

namespace wakeloom::modules::poisson {
namespace {

struct Length {
  int points;
  double cost;  // of a point: its transform, and moving it about
};

// FFTW is fastest on a power of two times 1, 3 or 5; other small factors take it about 1.6 times as long a point. The
// choice rests on that rule and not on timings, so that a run can be repeated exactly.
std::vector<Length> candidates(int nodes) {
  std::vector<Length> lengths;
  for (const int odd : {1, 3, 5, 7, 9, 15}) {
    int points = LineTransform::lines * odd;  // whole batches of lines
    while (points < 2 * nodes) points *= 2;
    lengths.push_back({points, odd <= 5 ? 1.6 : 2.2});
  }
  return lengths;
}

}  // namespace

Node padded_lengths(const Node& shape) {
  Node best{};
  double least = infinity;
  for (const Length& x : candidates(shape[0])) {
    for (const Length& y : candidates(shape[1])) {
      for (const Length& z : candidates(shape[2])) {
        const double cost =
            x.points * (x.cost * shape[1] * shape[2] + y.points * (y.cost * shape[2] + z.cost * z.points));
        if (cost >= least) continue;
        least = cost;
        best = {x.points, y.points, z.points};
      }
    }
  }
  return best;
}

// In double precision: the longest waves are about as many times stronger than the shortest as a plane has nodes.
GreenSpectrum::GreenSpectrum(const Kernel& kernel, double cell_size, const Node& lengths)
    : lengths_(lengths), octant_{lengths[0] / 2 + 1, lengths[1] / 2 + 1, lengths[2] / 2 + 1} {
  const std::size_t plane = static_cast<std::size_t>(octant_[1]) * octant_[2];
  Buffer<double> samples;
  samples.reset(octant_[0] * plane);
  const double smoothing = kernel.smoothing();
  const double far = kernel.singular_beyond();
  parallel_for(octant_[0], [&](std::size_t x) {
    double* sample = samples.data() + x * plane;
    for (int y = 0; y < octant_[1]; ++y) {
      for (int z = 0; z < octant_[2]; ++z) {
        const double rho = norm(Grid{}.local({static_cast<int>(x), y, z})) / smoothing;
        *sample++ = rho > far ? 1 / rho : kernel.at(rho).stream;
      }
    }
  });
  even_transform(samples.span(), octant_);
  const double scale = square(cell_size) / (4 * pi * smoothing) / lengths[0] / lengths[1] / lengths[2];
  values_.reset(samples.size());
  for (std::size_t index = 0; index < samples.size(); ++index)
    values_[index] = static_cast<Real>(scale * samples[index]);
}

}  // namespace wakeloom::modules::poisson
