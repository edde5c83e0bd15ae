#include "framework/core/errors.hpp"
#include "framework/interfaces/far_field.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/mesh/transfer.hpp"
#include "framework/parameters/module.hpp"
#include "framework/summation/gaussian_kernel.hpp"
#include "modules/far_field/multipoles.hpp"
#include "modules/far_field/quadrature.hpp"
#include "modules/far_field/tolerance.hpp"

namespace wakeloom::modules::far_field {
namespace {

struct MeshParams : ToleranceParams {
  std::shared_ptr<Poisson> poisson;
  std::shared_ptr<Mapping> mapping;

  void declare(Schema& schema) {
    ToleranceParams::declare(schema);
    schema.add_slot("poisson", poisson, {.default_value = "hockney", .help = "Solves for the smooth part."});
    schema.add_slot(
        "mapping", mapping,
        {.default_value = "m4_prime", .help = "A higher order needs a smaller near field for a tolerance."});
  }
};

// The smooth part's Gaussian, in cells: so wide that the mapping's error stays within the tolerance.
double smoothing_for(const MeshParams& params) {
  const double order = params.mapping->highest_moment() + 1;
  return std::max(1.25, std::pow(0.02 / params.tolerance, 1 / order));
}

// Part of the smoothing is the filter [1/4 1/2 1/4] along each axis. It removes the shortest wave, which a spectral
// derivative would carry from a lone source to the far side of the box.
constexpr double filter_variance = 0.5;  // cells squared

void filter(const Field& field, Field& filtered) {
  std::vector<Box> parts = field.tiles();
  for (Box& part : parts) part = part.grown(1);
  filtered.reset(field.box().grown(1), parts);
  parallel_for(filtered.tiles().size(), [&](std::size_t tile) {
    Block from;
    Block to;
    field.read(filtered.tiles()[tile].grown(1), Quantity::vorticity, from);
    to.reset(from.box());
    const Index count = from.box().count();
    for (const Index stride : from.strides()) {
      for (int component = 0; component < 3; ++component) {
        const Real* values = from[component];
        Real* result = to[component];
        for (Index node = stride; node < count - stride; ++node) {
          result[node] = (values[node - stride] + 2 * values[node] + values[node + stride]) / 4;
        }
      }
      std::swap(from, to);
    }
    filtered.write(tile, from);
  });
}

// The hybrid filament-mesh method (after Ramos-García et al. 2017, eqs. 4 to 9). The mesh gives the flow of all sources
// as if they had one wide Gaussian core. A near-field correction replaces the smoothed flow of the sources near each
// target by their true flow, so the result does not depend on the cells.
class MeshSum final : public FarField {
 public:
  explicit MeshSum(MeshParams params)
      : params_(std::move(params)),
        smoothing_(smoothing_for(params_)),
        kernel_(2, std::sqrt(square(smoothing_) - filter_variance)),
        wide_(kernel_) {
    params_.mapping->weights().check();
    constexpr double widest = 8;  // cells; the near field then spans most meshes
    if (smoothing_ > widest) {
      throw KeyError("tolerance",
                     "is too fine for this mapping; use a mapping of higher order, or the far field mlmic");
    }
    try {
      solver_ = params_.poisson->solver(kernel_, 1, {});
    } catch (const InputError& error) {
      throw KeyError("poisson", error.what());
    }
  }

  [[nodiscard]] double tolerance() const override { return params_.tolerance; }

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    std::ranges::fill(result, 0.0);
    if (sources.empty() || targets.empty()) return;
    tree_.build(sources, smoothing.filaments(), targets, {64, smoothing.reach(params_.tolerance), 1.5});
    choose_cells();
    make_particles(smoothing.filaments());
    solve(output);
    parallel_for(tree_.target_leaves().size(), [&](std::size_t leaf) {
      finish_leaf(tree_.cells()[tree_.target_leaves()[leaf]], smoothing, output, result);
    });
  }

 private:
  struct Work {
    Neighbours exact;
    std::vector<SourceRun> smooth;
  };

  [[nodiscard]] double sigma() const { return smoothing_ * cell_size_; }
  [[nodiscard]] double cutoff() const { return wide_.reach(params_.tolerance) * sigma(); }

  // Balances the mesh's cost against the near field's. Cell sizes are powers of 2^(1/4), so that the solver is seldom
  // set up anew.
  void choose_cells() {
    const Cell& root = tree_.cells().front();
    Extent all = root.target_extent;
    for (const Cell& cell : tree_.cells()) {
      if (cell.own_sources == 0) continue;
      all.include(cell.own_extent.low);
      all.include(cell.own_extent.high);
    }
    double volume = 1;
    for (int axis = 0; axis < 3; ++axis) volume *= std::max<double>(all.high[axis] - all.low[axis], root.half / 16);
    const double pairs = static_cast<double>(root.sources) * static_cast<double>(root.targets);
    constexpr double most_cells = 3e7;
    const double cells = std::clamp(3 * std::sqrt(pairs * cube(smoothing_)), 4096.0, most_cells);
    // A Gaussian narrower than the cores would gain nothing.
    const double least = std::ranges::min(tree_.sources(root), {}, &Source::core_radius).core_radius / smoothing_;
    const double cell_size = std::exp2(std::ceil(4 * std::log2(std::max(least, std::cbrt(volume / cells)))) / 4);
    origin_ = root.centre;
    if (cell_size == cell_size_) return;
    cell_size_ = cell_size;
    solver_ = params_.poisson->solver(kernel_, cell_size, {});
    source_transfer_ = std::make_unique<Transfer>(params_.mapping->weights(), cell_size);
    target_transfer_ = std::make_unique<Transfer>(params_.mapping->weights(), cell_size);
  }

  // In the tree's order, and negated for the near-field correction.
  void make_particles(bool filaments) {
    const Quadrature quadrature(params_.tolerance, cutoff());
    negated_.clear();
    starts_.assign(1, 0);
    for (Source source : tree_.sources(tree_.cells().front())) {
      source.scale = -source.scale;
      source.core_radius = static_cast<Real>(sigma());
      if (filaments) {
        quadrature.append(source, negated_);
      } else {
        negated_.push_back(source);
      }
      starts_.push_back(negated_.size());
    }
    particles_.reset_in_chunks(negated_.size());
    for (std::size_t index = 0; index < negated_.size(); ++index) {
      set(particles_.write_positions(), index, to_vec3(negated_[index].position) - origin_);
      set(particles_.write_strengths(), index, -negated_[index].scale * to_vec3(negated_[index].vector));
    }
    const auto targets = tree_.targets(tree_.cells().front());
    points_.reset_in_chunks(targets.size());
    for (std::size_t index = 0; index < targets.size(); ++index) {
      set(points_.write_positions(), index, to_vec3(targets[index]) - origin_);
    }
  }

  void solve(Output output) {
    const Box sources = source_transfer_->locate(particles_.points());
    source_transfer_->deposit(particles_.strengths(), sources, flow_);
    filter(flow_, vorticity_);
    // The margin keeps the seam of the periodic convolution, and the differences' stencils, away from the targets.
    flow_.reset(hull(sources, target_transfer_->locate(points_.points())).grown(2));
    solver_->solve(vorticity_, output == Output::stream_function ? Solution::stream_function : Solution::velocity,
                   flow_);
    smooth_.resize(points_.size() * width(output));
    interpolate(flow_, 0, output);
    for (int axis = 0; axis < 3 && output == Output::gradient; ++axis) {
      differentiate(axis);
      interpolate(vorticity_, 3 + 3 * axis, output);
    }
  }

  // Overwrites the vorticity, which is no longer needed.
  void differentiate(int axis) {
    vorticity_.reset_like(flow_);
    parallel_for(flow_.tiles().size(), [&](std::size_t tile) {
      Block block;
      flow_.read(flow_.tiles()[tile].grown(2), Quantity::velocity, block);
      for_each_node(flow_.tiles()[tile], [&](const Node& node) {
        for (int component = 0; component < 3; ++component) {
          *vorticity_.row(tile, component, node) =
              first_difference<4>(block[component], block.box().offset(node), block.strides()[axis]) /
              static_cast<Real>(cell_size_);
        }
      });
    });
  }

  void interpolate(const Field& field, std::size_t first_value, Output output) {
    target_transfer_->interpolate(field, Quantity::velocity, points_.write_strengths());
    for (std::size_t target = 0; target < points_.size(); ++target) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        smooth_[target * width(output) + first_value + axis] = points_.strengths()[axis][target];
      }
    }
  }

  void find_near(const Cell& cell, const Extent& targets, double cutoff, Neighbours& near) const {
    // Below the root no source sticks out or reaches beyond its cell's neighbours.
    if (cell.sources == 0 || (axial_gap(cell.cube(3), targets) > 0 && distance(cell.cube(1.5), targets) > cutoff))
      return;
    if (cell.own_sources > 0 && distance(cell.own_extent, targets) < std::max(cutoff, cell.own_reach)) {
      near.add_sources(tree_.own_sources(cell));
    }
    for (std::size_t child = 0; child < cell.children; ++child) {
      find_near(tree_.cells()[cell.first_child + child], targets, cutoff, near);
    }
  }

  void finish_leaf(const Cell& cell, const Smoothing& smoothing, Output output, std::span<double> result) {
    Work& work = work_.local();
    work.exact.clear();
    find_near(tree_.cells().front(), cell.target_extent, cutoff(), work.exact);
    work.smooth.clear();
    for (const SourceRun run : work.exact.sources) {
      const auto first = static_cast<std::size_t>(run.data() - tree_.sources(tree_.cells().front()).data());
      work.smooth.emplace_back(negated_.data() + starts_[first], starts_[first + run.size()] - starts_[first]);
    }
    const auto values = std::span(smooth_).subspan(cell.first_target * width(output), cell.targets * width(output));
    work.exact.evaluate(smoothing, tree_.targets(cell), output, values, tolerance());
    add_pairs(work.smooth, wide_, tree_.targets(cell), output, values);
    tree_.store(cell, values, result);
  }

  MeshParams params_;
  double smoothing_;
  GaussianKernel kernel_;  // the solver's part of it
  Smoothing wide_;
  Octree tree_;
  Vec3 origin_;
  double cell_size_ = 0;
  std::unique_ptr<PoissonSolver> solver_;
  std::unique_ptr<Transfer> source_transfer_;
  std::unique_ptr<Transfer> target_transfer_;
  std::vector<Source> negated_;
  std::vector<std::size_t> starts_;  // of each source's particles
  Particles particles_;
  Particles points_;  // the targets, and what is interpolated at them
  Field vorticity_;
  Field flow_;
  std::vector<double> smooth_;  // the results, in the tree's order
  tbb::enumerable_thread_specific<Work> work_;
};

}  // namespace

Module mesh() {
  return describe<FarField, MeshSum, MeshParams>(
      "mesh", "The hybrid method: direct nearby, and through a Poisson solver far away.");
}

}  // namespace wakeloom::modules::far_field
