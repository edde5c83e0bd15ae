#include "framework/summation/scalar_sources.hpp"

namespace wakeloom {

// A particle along a unit vector e has the stream function phi e, and so the velocity grad(phi) x e. Two directions
// give all of the gradient, at twice the cost of vortex particles.
void evaluate_scalar(FarField& far_field, std::span<const ScalarSource> sources, const Smoothing& smoothing,
                     std::span<const Point> targets, Output output, std::span<double> result) {
  std::vector<Source> particles;
  particles.reserve(sources.size());
  for (const ScalarSource& source : sources) {
    particles.push_back({source.position, {1, 0, 0}, source.strength, source.core_radius});
  }
  far_field.evaluate(particles, smoothing, targets, output, result);
  if (output == Output::stream_function) return;
  for (Source& particle : particles) particle.vector = {0, 1, 0};
  std::vector<double> second(result.size());
  far_field.evaluate(particles, smoothing, targets, output, second);
  for (std::size_t index = 0; index < result.size(); index += 3) {
    const double along_z = result[index + 1];
    result[index] = -second[index + 2];
    result[index + 1] = result[index + 2];
    result[index + 2] = -along_z;
  }
}

}  // namespace wakeloom
