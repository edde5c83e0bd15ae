#include "framework/mesh/vorticity_rate.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "framework/core/vectorised.hpp"
#include "framework/mesh/differences.hpp"

namespace wakeloom {
namespace {

struct Work {
  Block vorticity;
  Block velocity;
  Block rate;
  Block gradient;  // its squared norm, in cells
  Block spare;
};

WAKELOOM_VECTORISED void stretch_and_diffuse(Work& work, int ghosts, Real per_metre, Real diffusivity) {
  const Block::Run run = work.rate.run(ghosts);
  const Index y = work.rate.strides()[1];
  const Index z = work.rate.strides()[2];
  const Real* omega_x = work.vorticity[0];
  const Real* omega_y = work.vorticity[1];
  const Real* omega_z = work.vorticity[2];
  Real* gradient = work.gradient[0];
  for (int component = 0; component < 3; ++component) {
    const Real* velocity = work.velocity[component];
    const Real* vorticity = work.vorticity[component];
    Real* rate = work.rate[component];
#pragma omp simd
    for (Index node = run.begin; node < run.end; ++node) {
      const Real along_x = first_difference(velocity, node, 1);
      const Real along_y = first_difference(velocity, node, y);
      const Real along_z = first_difference(velocity, node, z);
      rate[node] =
          per_metre * (first_difference(omega_x, velocity, node, 1) + first_difference(omega_y, velocity, node, y) +
                       first_difference(omega_z, velocity, node, z));
      gradient[node] += along_x * along_x + along_y * along_y + along_z * along_z;
    }
    if (diffusivity == 0) continue;
#pragma omp simd
    for (Index node = run.begin; node < run.end; ++node) {
      rate[node] += diffusivity * (second_difference(vorticity, node, 1) + second_difference(vorticity, node, y) +
                                   second_difference(vorticity, node, z));
    }
  }
}

// The larger of two values, or NaN if either is.
double worse(double a, double b) { return std::isnan(a) || a > b ? a : b; }

}  // namespace

struct VorticityRate::Scratch : tbb::enumerable_thread_specific<Work> {};

VorticityRate::VorticityRate(double cell_size, double viscosity, const SubGridModel& sgs)
    : cell_size_(cell_size), viscosity_(viscosity), sgs_(sgs), scratch_(std::make_unique<Scratch>()) {}
VorticityRate::~VorticityRate() = default;

Stiffness VorticityRate::evaluate(const Field& vorticity, const Field& velocity, Field& rate) {
  const int ghosts = std::max(difference_ghosts, sgs_.ghosts());
  const double diffusivity = viscosity_ / square(cell_size_);
  rate.reset_like(vorticity);
  const auto evaluate_tile = [&](std::size_t tile) {
    Work& work = scratch_->local();
    const Box region = rate.tiles()[tile].grown(ghosts);
    vorticity.read(region, Outside::zero, work.vorticity);
    velocity.read(region, Outside::nearest, work.velocity);
    work.rate.reset(region);
    work.gradient.reset(region, 1);
    work.gradient.zero();
    stretch_and_diffuse(work, ghosts, static_cast<Real>(1 / cell_size_), static_cast<Real>(diffusivity));
    const double damping = sgs_.add_rate({cell_size_, ghosts, work.vorticity, work.velocity}, work.spare, work.rate);
    rate.write(tile, work.rate);
    return Stiffness{std::sqrt(work.gradient.largest(0, ghosts)) / cell_size_,
                     damping + laplacian_damping * diffusivity};
  };
  return ordered_reduce(rate.tiles().size(), Stiffness{}, evaluate_tile, [](const Stiffness& a, const Stiffness& b) {
    return Stiffness{worse(a.velocity_gradient, b.velocity_gradient), worse(a.damping, b.damping)};
  });
}

}  // namespace wakeloom
