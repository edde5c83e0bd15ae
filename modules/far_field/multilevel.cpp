#include "modules/far_field/multilevel.hpp"

#include <oneapi/tbb/task_arena.h>

#include "framework/core/parallel.hpp"

namespace wakeloom::modules::far_field {
namespace {

constexpr Box offsets{{-3, -3, -3}, {4, 4, 4}};
constexpr Box adjacent_offsets{{-1, -1, -1}, {2, 2, 2}};

Node offset_between(const Cell& target, const Cell& source) {
  return {target.place[0] - source.place[0], target.place[1] - source.place[1], target.place[2] - source.place[2]};
}

// Targets are taken a vector at a time.
double padded(std::size_t targets) { return static_cast<double>(Operator::padded(targets)); }

}  // namespace

void Multilevel::attach(SumBackend& backend) {
  source_sums_ = backend.pair_sums();
  proxy_sums_ = backend.pair_sums();
  template_products_ = backend.matrix_products();
}

void Multilevel::evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                          Output output, std::span<double> result) {
  std::ranges::fill(result, 0.0);
  if (sources.empty() || targets.empty()) return;
  multipoles_.build(sources, smoothing, targets, output,
                    {.tolerance = tolerance_, .digits_gained = 0, .leaf_size = smoothing.filaments() ? 2.5 : 3.5});
  const Octree& tree = multipoles_.tree();
  lists_.resize(std::max(lists_.size(), tree.cells().size()));
  fields_.reset(tree.cells().size() * width(output) * multipoles_.basis().stride());
  start_operations(smoothing, output);
  const auto batches = static_cast<std::size_t>(4 * tbb::this_task_arena::max_concurrency() - 3);
  for (std::size_t level = 0; level + 1 < tree.level_starts().size(); ++level) {
    const std::size_t first = tree.level_starts()[level];
    const std::size_t end = tree.level_starts()[level + 1];
    // A batch shares each template while it is in cache. Its size changes no cell's sum.
    const std::size_t batch = std::clamp<std::size_t>((end - first) / batches, 4, 512);
    parallel_for((end - first + batch - 1) / batch, [&](std::size_t number) {
      find_fields(first + number * batch, std::min(end, first + (number + 1) * batch), smoothing, output);
    });
  }
  source_sums_->wait();
  proxy_sums_->wait();
  parallel_for(tree.target_leaves().size(), [&](std::size_t leaf) { finish_leaf(leaf, output, result); });
}

// A back end may sum the near field while the fields pass down the tree.
void Multilevel::start_operations(const Smoothing& smoothing, Output output) {
  const Octree& tree = multipoles_.tree();
  const std::vector<Cell>& cells = tree.cells();
  for (std::size_t level = 0; level + 1 < tree.level_starts().size(); ++level) {
    const std::size_t first = tree.level_starts()[level];
    parallel_for(tree.level_starts()[level + 1] - first, [&](std::size_t index) {
      if (cells[first + index].targets > 0) list(first + index);
    });
  }
  template_products_->start({&prepare_templates(), &multipoles_.strengths(), multipoles_.basis().stride(), cells.size(),
                             [this, &cells](std::size_t cell) {
                               return cells[cell].targets > 0 ? MatrixProducts::Terms(lists_[cell].templates)
                                                              : MatrixProducts::Terms();
                             }});
  const auto runs_of = [this](std::vector<SourceRun> Neighbours::* kind) {
    return [this, kind](std::size_t leaf, std::vector<SourceRun>& runs) { return gather_neighbours(leaf, kind, runs); };
  };
  const std::span<const Point> targets = tree.targets(cells.front());
  const std::size_t leaves = tree.target_leaves().size();
  source_sums_->start(
      {tree.sources(cells.front()), targets, leaves, runs_of(&Neighbours::sources), &smoothing, output, tolerance_});
  proxy_sums_->start({multipoles_.proxies(), targets, leaves, runs_of(&Neighbours::proxies), &singular_, output, 0});
}

// In units of half a cell, so one set serves every level.
const Buffer<Real>& Multilevel::prepare_templates() {
  Buffer<Real>& templates = templates_[&multipoles_.basis()];
  if (templates.size() > 0) return templates;
  const std::vector<Vec3>& skeleton = multipoles_.basis().skeleton();
  const std::size_t entries = square(multipoles_.basis().stride());
  templates.reset(template_count * entries);
  for_each_node(offsets, [&](const Node& offset) {
    if (adjacent_offsets.contains(offset)) return;
    const Vec3 shift = 2 * Grid{}.local(offset);
    const Operator matrix(skeleton.size(), skeleton.size(), [&](Index source, Index target) {
      return 1 / (4 * pi * norm(skeleton[target] + shift - skeleton[source]));
    });
    std::ranges::copy(matrix.values(), templates.data() + offsets.offset(offset) * entries);
  });
  return templates;
}

// The interaction lists, from the parent's. Whatever is not well separated passes on to the children or, in a leaf, is
// summed directly.
void Multilevel::list(std::size_t index) {
  const std::vector<Cell>& cells = multipoles_.tree().cells();
  const Cell& cell = cells[index];
  Lists& lists = lists_[index];
  lists.adjacent.clear();
  lists.coarser.clear();
  lists.templates.clear();
  lists.at_targets.clear();
  lists.at_skeleton.clear();
  if (index == 0) {
    lists.adjacent.push_back(0);
  } else {
    for (const std::size_t source : lists_[cell.parent].coarser) list_own(index, source);
    for (const std::size_t parent_neighbour : lists_[cell.parent].adjacent) {
      for (std::size_t source = cells[parent_neighbour].first_child;
           source < cells[parent_neighbour].first_child + cells[parent_neighbour].children; ++source) {
        if (cells[source].sources == 0) continue;
        if (adjacent_offsets.contains(offset_between(cell, cells[source]))) {
          lists.adjacent.push_back(source);
        } else {
          list_separated(index, source);
        }
      }
    }
  }
  for (const std::size_t source : lists.adjacent) {
    if (cell.children == 0) {
      multipoles_.add_any(source, cell.target_extent, lists.at_targets);
    } else if (cells[source].own_sources > 0) {
      list_own(index, source);
    }
  }
}

// Chooses the cheapest interaction between two well-separated cells.
void Multilevel::list_separated(std::size_t target, std::size_t source) {
  const std::vector<Cell>& cells = multipoles_.tree().cells();
  const auto rank = static_cast<double>(multipoles_.basis().skeleton().size());
  constexpr double entry_cost = 0.1;  // of a template's entry for all three components, in units of a proxy's pair
  const double at_target = std::min(rank, multipoles_.pair_cost() * static_cast<double>(cells[source].sources));
  if (padded(cells[target].targets) * at_target < entry_cost * square(rank)) {
    multipoles_.add_far(source, lists_[target].at_targets);
  } else {
    lists_[target].templates.emplace_back(offsets.offset(offset_between(cells[target], cells[source])), source);
  }
}

void Multilevel::list_own(std::size_t target, std::size_t source) {
  const Octree& tree = multipoles_.tree();
  const Cell& cell = tree.cells()[target];
  const Cell& other = tree.cells()[source];
  const Basis& basis = multipoles_.basis();
  const double bulge = basis.resolution().bulge;
  const bool far = axial_gap(cell.cube(4 - bulge), other.own_extent) > 0 &&
                   distance(cell.cube(bulge), other.own_extent) >= other.own_reach;
  Lists& lists = lists_[target];
  if (far && cell.targets > basis.skeleton().size()) {
    lists.at_skeleton.add_sources(tree.own_sources(other));
  } else if (far || cell.children == 0) {
    lists.at_targets.add_sources(tree.own_sources(other));
  } else {
    lists.coarser.push_back(source);
  }
}

void Multilevel::find_fields(std::size_t first, std::size_t end, const Smoothing& smoothing, Output output) {
  const std::vector<Cell>& cells = multipoles_.tree().cells();
  const Basis& basis = multipoles_.basis();
  const std::size_t vectors = 3 * basis.stride();
  Work& work = work_.local();
  const Real* streams = template_products_->results(first, end);
  for (std::size_t index = first; index < end; ++index) {
    const Cell& cell = cells[index];
    if (cell.targets == 0) continue;
    Lists& lists = lists_[index];
    const bool inherits = index > 0 && lists_[cell.parent].has_field;
    lists.has_field = inherits || !lists.templates.empty() || !lists.at_skeleton.sources.empty();
    std::fill_n(field(index, output), width(output) * basis.stride(), Real{0});
    for (std::size_t part = 0; inherits && part < width(output) / 3; ++part) {
      basis.downward(cell.octant())
          .apply(field(cell.parent, output) + part * vectors, field(index, output) + part * vectors);
    }
    if (!lists.templates.empty()) add_stream(streams + (index - first) * vectors, index, output, work);
    if (!lists.at_skeleton.sources.empty()) add_near_sources(index, smoothing, output, work);
  }
}

// `stream` is the stream function times half the cell's size.
void Multilevel::add_stream(const Real* stream, std::size_t index, Output output, Work& work) {
  const Basis& basis = multipoles_.basis();
  const std::size_t stride = basis.stride();
  const double half = multipoles_.tree().cells()[index].half;
  const auto add = [&](const Real* values, std::size_t count, double scale, std::size_t first_vector) {
    Real* sum = field(index, output) + first_vector * stride;
    for (std::size_t node = 0; node < count * stride; ++node) sum[node] += static_cast<Real>(scale) * values[node];
  };
  if (output == Output::stream_function) {
    add(stream, 3, 1 / half, 0);
    return;
  }
  work.derivatives.reset(12 * stride);
  Real* slopes = work.derivatives.data();
  Real* velocity = slopes + 9 * stride;
  const auto differentiate = [&](const Real* values) {
    std::fill_n(slopes, 9 * stride, Real{0});
    for (int axis = 0; axis < 3; ++axis) basis.derivative(axis).apply(values, slopes + 3 * stride * axis);
  };
  differentiate(stream);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t next = (axis + 1) % 3;
    const std::size_t last = (axis + 2) % 3;
    for (std::size_t node = 0; node < stride; ++node) {
      velocity[axis * stride + node] =
          slopes[(3 * next + last) * stride + node] - slopes[(3 * last + next) * stride + node];
    }
  }
  add(velocity, 3, 1 / square(half), 0);
  if (output != Output::gradient) return;
  differentiate(velocity);
  add(slopes, 9, 1 / cube(half), 3);
}

void Multilevel::add_near_sources(std::size_t index, const Smoothing& smoothing, Output output, Work& work) {
  const Cell& cell = multipoles_.tree().cells()[index];
  const Basis& basis = multipoles_.basis();
  work.points.clear();
  for (const Vec3& node : basis.skeleton()) work.points.push_back(to_point(cell.centre + cell.half * node));
  work.values.assign(work.points.size() * width(output), 0.0);
  lists_[index].at_skeleton.evaluate(smoothing, work.points, output, work.values, tolerance_);
  for (std::size_t value = 0; value < work.values.size(); ++value) {
    field(index, output)[value % width(output) * basis.stride() + value / width(output)] +=
        static_cast<Real>(work.values[value]);
  }
}

PairSums::TargetSet Multilevel::gather_neighbours(std::size_t leaf, std::vector<SourceRun> Neighbours::* kind,
                                                  std::vector<SourceRun>& runs) const {
  const std::vector<Cell>& cells = multipoles_.tree().cells();
  const std::size_t index = multipoles_.tree().target_leaves()[leaf];
  for (std::size_t above = index;; above = cells[above].parent) {
    const std::vector<SourceRun>& more = lists_[above].at_targets.*kind;
    runs.insert(runs.end(), more.begin(), more.end());
    if (above == 0) return {cells[index].first_target, cells[index].targets};
  }
}

void Multilevel::finish_leaf(std::size_t leaf, Output output, std::span<double> result) {
  const std::size_t index = multipoles_.tree().target_leaves()[leaf];
  const Octree& tree = multipoles_.tree();
  const Basis& basis = multipoles_.basis();
  const Cell& cell = tree.cells()[index];
  Work& work = work_.local();
  work.values.assign(cell.targets * width(output), 0.0);
  for (std::size_t part = 0; lists_[index].has_field && part < width(output); part += 3) {
    basis.interpolate(field(index, output) + part * basis.stride(), cell, tree.targets(cell), work.grid, width(output),
                      &work.values[part]);
  }
  source_sums_->add_to(leaf, work.values);
  proxy_sums_->add_to(leaf, work.values);
  tree.store(cell, work.values, result);
}

}  // namespace wakeloom::modules::far_field
