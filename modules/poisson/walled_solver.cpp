#include "modules/poisson/walled_solver.hpp"

#include <oneapi/tbb/task_arena.h>

#include "framework/core/errors.hpp"
#include "framework/fields/node_copy.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/summation/gaussian_kernel.hpp"

namespace wakeloom::modules::poisson {
namespace {

constexpr int curl_order = 8;

// In cells. A source acts on other nodes as a singular one, and on its own as 3.9002649 / (4 pi), which makes the sum
// over a plane of nodes equal its integral (Marin et al. 2014).
const double source_core = std::sqrt(2 / pi) / 3.9002649;

// Beyond the walls the vorticity has to act as singular sources, to four digits.
int margin_for(const Kernel& kernel) {
  constexpr double widest = 10;  // kernel radii
  double rho = 4 * widest;
  while (rho > 0 && std::abs(rho * kernel.at(rho).stream - 1) < 1e-4) rho -= 0.125;
  if (rho > widest) {
    throw InputError("this solver needs a kernel that becomes singular within a few cells; use gaussian, or hockney");
  }
  return std::max(6, static_cast<int>(std::ceil(rho * kernel.smoothing())));
}

Box around_vorticity(const Field& vorticity, std::size_t tile) {
  const Box& nodes = vorticity.tiles()[tile];
  Box box;
  for_each_node({nodes.low, {nodes.low[0] + 1, nodes.high[1], nodes.high[2]}}, [&](const Node& start) {
    const std::array row{vorticity.row(tile, 0, start), vorticity.row(tile, 1, start), vorticity.row(tile, 2, start)};
    const auto empty = [&](int x) { return row[0][x] == 0 && row[1][x] == 0 && row[2][x] == 0; };
    int first = 0;
    int end = nodes.size(0);
    while (first < end && empty(first)) ++first;
    while (first < end && empty(end - 1)) --end;
    box = hull(box, {{start[0] + first, start[1], start[2]}, {start[0] + end, start[1] + 1, start[2] + 1}});
  });
  return box;
}

void list_walls(const Box& box, std::vector<Node>& walls) {
  walls.clear();
  Box rest = box.grown(1);
  for (int axis = 2; axis >= 0; --axis) {
    Box low = rest;
    Box high = rest;
    low.high[axis] = ++rest.low[axis];
    high.low[axis] = --rest.high[axis];
    for (const Box& wall : {low, high}) for_each_node(wall, [&](const Node& node) { walls.push_back(node); });
  }
}

Strided<const Real> nodes_from(const Block& block, int component, const Node& first) {
  return {block[component] + block.box().offset(first), block.strides()};
}

Strided<Real> nodes_into(Block& block, int component, const Node& first) {
  return {block[component] + block.box().offset(first), block.strides()};
}

}  // namespace

void SharedFarField::find_stream_function(std::span<const Source> sources, const Smoothing& smoothing,
                                          std::span<const Point> targets, std::span<double> result) const {
  const std::scoped_lock lock(mutex_);
  // So that this thread does not take up another solve while it holds the lock.
  tbb::this_task_arena::isolate(
      [&] { far_field_->evaluate(sources, smoothing, targets, Output::stream_function, result); });
}

WalledSolver::WalledSolver(const Kernel& kernel, double cell_size, const Boundaries& boundaries,
                           const SharedFarField& far_field)
    : cell_size_(cell_size),
      margin_(margin_for(kernel)),
      far_field_(far_field),
      smoothing_(GaussianKernel(2, 1)),
      sines_(kernel, cell_size) {
  if (!boundaries.unbounded()) {
    throw InputError(
        "a far field cannot sum the endless images of a periodic or flat axis, or of two mirror planes on one; "
        "use hockney");
  }
}

Source WalledSolver::source(const Node& node, const Vec3& value) const {
  return {to_point(Grid{}.local(node) - Grid{}.local(centre_)), to_point(value), 1, static_cast<Real>(source_core)};
}

Box WalledSolver::box_for(std::span<const Piece> pieces) {
  Box box;
  for (const Piece& piece : pieces) box = hull(box, piece.needs);
  return SineSolver::fitted(box);
}

void WalledSolver::solve(const Field& vorticity, Solution solution, Field& result) {
  if (result.tiles().empty()) return;
  list_pieces(vorticity, result);
  const Box all = box_for(pieces_);
  for (int axis = 0; axis < 3; ++axis) centre_[axis] = all.low[axis] + all.size(axis) / 2;
  runs_.clear();
  divide(pieces_, runs_);
  subdomains_.resize(runs_.size());
  sources_.clear();
  targets_.clear();
  const auto has_result = [](const Subdomain& subdomain) {
    return std::ranges::any_of(subdomain.pieces, &Piece::of_result);
  };
  for (std::size_t index = 0; index < subdomains_.size(); ++index) {
    Subdomain& subdomain = subdomains_[index];
    subdomain.pieces = runs_[index];
    solve_with_zero_walls(vorticity, subdomain);
    if (subdomain.has_vorticity) list_sources(vorticity, subdomain, sources_);
    subdomain.first_target = targets_.size();
    if (!has_result(subdomain)) continue;
    for (const Node& wall : subdomain.walls) targets_.push_back(source(wall, {}).position);
  }
  wall_values_.resize(3 * targets_.size());
  far_field_.find_stream_function(sources_, smoothing_, targets_, wall_values_);
  for (const Subdomain& subdomain : subdomains_) {
    if (!has_result(subdomain)) continue;
    solve_boundary_correction(subdomain);
    parallel_for(subdomain.pieces.size(), [&](std::size_t index) {
      if (subdomain.pieces[index].of_result) write(subdomain.pieces[index], solution, result);
    });
  }
  sines_.drop_unused_spectra();
}

void WalledSolver::list_pieces(const Field& vorticity, const Field& result) {
  pieces_.resize(vorticity.tiles().size());
  parallel_for(pieces_.size(), [&](std::size_t tile) {
    const Box nodes = around_vorticity(vorticity, tile);
    pieces_[tile] = {tile, false, nodes, nodes.grown(margin_ - 1)};
  });
  std::erase_if(pieces_, [](const Piece& piece) { return piece.nodes.empty(); });
  for (std::size_t tile = 0; tile < result.tiles().size(); ++tile) {
    pieces_.push_back({tile, true, result.used()[tile], result.used()[tile].grown(curl_order / 2)});
  }
}

void WalledSolver::solve_with_zero_walls(const Field& vorticity, Subdomain& subdomain) {
  subdomain.stream.reset(box_for(subdomain.pieces));
  list_walls(subdomain.stream.box(), subdomain.walls);
  subdomain.charges.clear();
  subdomain.has_vorticity = !std::ranges::all_of(subdomain.pieces, &Piece::of_result);
  if (!subdomain.has_vorticity) return;
  subdomain.stream.zero();
  for (const Piece& piece : subdomain.pieces) {
    for (int component = 0; component < 3 && !piece.of_result; ++component) {
      copy_nodes(piece.nodes.shape(), {vorticity.row(piece.tile, component, piece.nodes.low), tile_strides},
                 nodes_into(subdomain.stream, component, piece.nodes.low));
    }
  }
  sines_.solve_with_kernel(subdomain.stream);
}

// The second part has its sources wherever other boxes' walls cross this one. All first parts are then added to it.
void WalledSolver::solve_boundary_correction(const Subdomain& subdomain) {
  const Box& box = subdomain.stream.box();
  stream_.reset(box);
  stream_.zero();
  parallel_for(3, [&](std::size_t index) {
    const auto component = static_cast<int>(index);
    Real* values = stream_[component];
    for (std::size_t wall = 0; wall < subdomain.walls.size(); ++wall) {
      const double value = wall_values_[3 * (subdomain.first_target + wall) + index];
      for_each_neighbour(subdomain.walls[wall], box,
                         [&](Index node, double weight) { values[node] += static_cast<Real>(weight * value); });
    }
    for (const Subdomain& other : subdomains_) {
      if (&other == &subdomain || overlap(other.stream.box().grown(1), box).empty()) continue;
      for (std::size_t wall = 0; wall < other.charges.size(); ++wall) {
        if (box.contains(other.walls[wall]))
          values[box.offset(other.walls[wall])] += static_cast<Real>(other.charges[wall][component]);
      }
    }
  });
  sines_.solve_with_laplacian(stream_);
  for (const Subdomain& other : subdomains_) {
    const Box shared = overlap(other.stream.box(), box);
    for (int component = 0; component < 3 && other.has_vorticity && !shared.empty(); ++component) {
      add_nodes(shared.shape(), nodes_from(other.stream, component, shared.low),
                nodes_into(stream_, component, shared.low));
    }
  }
}

void WalledSolver::write(const Piece& piece, Solution solution, Field& result) const {
  if (solution == Solution::stream_function) return result.write(piece.tile, stream_);
  thread_local Block stream;
  thread_local Block curl;
  stream.reset(piece.needs);
  curl.reset(piece.needs);
  curl.zero();
  for (int component = 0; component < 3; ++component) {
    copy_nodes(piece.needs.shape(), nodes_from(stream_, component, piece.needs.low),
               nodes_into(stream, component, piece.needs.low));
  }
  const Block::Run run = stream.run(curl_order / 2);
  const auto per_metre = static_cast<Real>(1 / cell_size_);
  for (int component = 0; component < 3; ++component) {
    const int next = (component + 1) % 3;
    const int last = (component + 2) % 3;
    add_first_difference(curl_order, stream[last], run, stream.strides()[next], per_metre, curl[component]);
    add_first_difference(curl_order, stream[next], run, stream.strides()[last], -per_metre, curl[component]);
  }
  result.write(piece.tile, curl);
}

}  // namespace wakeloom::modules::poisson
