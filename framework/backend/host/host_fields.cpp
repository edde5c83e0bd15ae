#include "framework/backend/host/convolution.hpp"
#include "framework/backend/host/host_mesh.hpp"
#include "framework/mesh/differences.hpp"

namespace wakeloom {

std::unique_ptr<PoissonSolver> HostMesh::convolution(std::shared_ptr<const Fft> fft, const Kernel& kernel) {
  return host_convolution(std::move(fft), kernel, cell_size(), boundaries(), &slabs());
}

void HostMesh::add_up(const Box& box, std::span<const Field* const> terms, Field& sum) { sum.assign_sum(box, terms); }

void HostMesh::add_sampled(const Field& field, std::span<const Box> parts, const std::function<void(Block&)>& fill,
                           Field& sum) {
  sum.reset(field.box(), parts);
  parallel_for(sum.tiles().size(), [&](std::size_t tile) {
    thread_local Block given;
    thread_local Block sampled;
    const Box& nodes = sum.used()[tile];
    field.read(nodes, Quantity::velocity, given);
    sampled.reset(nodes);
    fill(sampled);
    for (int axis = 0; axis < 3; ++axis)
      std::transform(given[axis], given[axis] + nodes.count(), sampled[axis], given[axis], std::plus());
    sum.write(tile, given);
  });
}

Stiffness HostMesh::find_rate(VorticityRate& method, const RateFields& fields, Field& rate) {
  return method.evaluate(fields, rate);
}

void HostMesh::clear_beyond(const OutflowZone& zone, Field& field) {
  const Grid grid{{}, cell_size()};
  field.for_each([&](std::size_t tile, const Node& node) {
    if (zone.progress(grid.local(node)) >= 1) field.set(tile, node, {});
  });
}

void HostMesh::gradient_of_divergence(const Field& field, int order, const OutflowZone& zone, Field& result) {
  const Grid grid{{}, cell_size()};
  const auto per_area = static_cast<Real>(1 / square(cell_size()));
  result.reset_like(field);
  parallel_for(result.tiles().size(), [&](std::size_t tile) {
    thread_local Block block;
    thread_local Block divergence;
    const Box region = result.used()[tile].grown(order);
    field.read(region, Quantity::vorticity, block, boundaries());
    find_divergence(order, block, divergence);
    for_each_node(region.grown(-order / 2), [&](const Node& node) {
      if (zone.contains(grid.local(node))) divergence[0][region.offset(node)] = 0;
    });
    block.zero();
    for (int axis = 0; axis < 3; ++axis)
      add_first_difference(order, divergence[0], block.run(order), block.strides()[axis], per_area, block[axis]);
    result.write(tile, block);
  });
}

void HostMesh::add_where_nonzero(const Field& term, Field& field) {
  field.for_each([&](std::size_t tile, const Node& node) {
    const Vec3 value = field.get(tile, node);
    if (value != Vec3{}) field.set(tile, node, value + term.at(node));
  });
}

void HostMesh::add_by_magnitude(const RigidField& factor, Field& field) {
  field.for_each([&](std::size_t tile, const Node& node) {
    const Vec3 value = field.get(tile, node);
    if (value == Vec3{}) return;
    const Vec3 x = lever_arm(boundaries(), field.box().low, node);
    field.set(tile, node, value + norm(value) * (factor.uniform + cross(factor.rotation, x)));
  });
}

VorticityMoments HostMesh::remove_weak(double least, Field& field) {
  return field.sum<VorticityMoments>([&](VorticityMoments& total, std::size_t tile, const Node& node) {
    const Vec3 value = field.get(tile, node);
    const double magnitude = norm(value);
    if (magnitude == 0) return;
    const Vec3 x = lever_arm(boundaries(), field.box().low, node);
    const double share = boundaries().share(node);
    if (magnitude < least) {
      total.lost += share * value;
      total.lost_moment += share * cross(x, value);
      field.set(tile, node, {});
    } else {
      total.weight += share * magnitude;
      total.first += share * magnitude * x;
      for (int axis = 0; axis < 3; ++axis) total.second[axis] += share * magnitude * x[axis] * x;
    }
  });
}

double HostMesh::largest_magnitude(const Field& field) {
  field.values().require_on_host();
  const auto of_tile = [&](std::size_t tile) {
    double largest = 0;
    for_each_node(field.used()[tile], [&](const Node& node) {
      const Vec3 value = field.get(tile, node);
      largest = std::max(largest, dot(value, value));
    });
    return largest;
  };
  return std::sqrt(ordered_reduce(field.tiles().size(), 0.0, of_tile, std::ranges::max));
}

EnstrophySums HostMesh::enstrophy(const Field& vorticity, const Box& inner) {
  return vorticity.sum<EnstrophySums>([&](EnstrophySums& sums, std::size_t tile, const Node& node) {
    const double squared = square(norm(vorticity.get(tile, node)));
    sums = sums + EnstrophySums{inner.contains(node) ? 0 : squared, squared};
  });
}

}  // namespace wakeloom
