#include "framework/wake/initial_vortices.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

Box nodes_to_sample(const Vortex& vortex, const Layout& layout) {
  const Bounds bounds = vortex.bounds();
  Box limits = layout.limits;
  for (int axis = 0; axis < 3; ++axis) {
    if (!layout.boundaries.periodic(axis) || layout.boundaries.flat(axis) || bounds.endless(axis)) continue;
    limits.low[axis] = -farthest_node;
    limits.high[axis] = farthest_node;
  }
  return overlap(layout.nodes_within(bounds), limits);
}

// A low-discrepancy sequence (Roberts 2018), which does not alias with any wave in the box.
std::vector<Vec3> points_within(const Box& box, const Grid& grid) {
  constexpr Vec3 steps{0.8191725134, 0.6710436067, 0.5497004779};
  std::vector<Vec3> points(30'000, grid.position(box.low));
  for (std::size_t index = 0; index < points.size(); ++index) {
    for (int axis = 0; axis < 3; ++axis) {
      points[index][axis] +=
          std::fmod(static_cast<double>(index) * steps[axis], 1.0) * (box.size(axis) - 1) * grid.cell_size;
    }
  }
  return points;
}

// The largest difference between the vorticity at each point, and sign times that at its image.
template <class Move>
double mismatch(std::span<const Vortex* const> vortices, std::vector<Vec3> points, const Move& move, const Vec3& sign) {
  std::vector<Vec3> here(points.size());
  std::vector<Vec3> there(points.size());
  for (const Vortex* vortex : vortices) vortex->add_vorticity(points, here);
  std::ranges::for_each(points, move);
  for (const Vortex* vortex : vortices) vortex->add_vorticity(points, there);
  double largest = 0;
  for (std::size_t index = 0; index < points.size(); ++index) {
    for (int axis = 0; axis < 3; ++axis)
      largest = std::max(largest, std::abs(here[index][axis] - sign[axis] * there[index][axis]));
  }
  return largest;
}

void check_endless(const Vortex* vortex, const Layout& layout, int axis) {
  const std::string key = BoundaryParams::full_key(axis);
  if (!layout.boundaries.closed(axis)) {
    throw KeyError(key, "an initial vortex has no end along this axis; make the axis periodic or flat");
  }
  if (!layout.boundaries.periodic(axis) || layout.boundaries.flat(axis)) return;
  const double period = layout.limits.size(axis) * layout.grid.cell_size;
  const auto repeat = [&](Vec3& point) { point[axis] += period; };
  if (mismatch({&vortex, 1}, points_within(nodes_to_sample(*vortex, layout), layout.grid), repeat, {1, 1, 1}) >
      1e-2 * peak_vorticity(*vortex, layout)) {
    throw KeyError(key,
                   fmt::format("an initial vortex does not repeat after {:.6g} m; make the period a whole number of "
                               "its pitches or wavelengths",
                               period));
  }
}

// The components that are odd about a symmetry plane should vanish on it.
void check_plane(const Scene& scene, const Layout& layout, const Vortex& vortex, int axis, Face face, int plane) {
  if (face != Face::symmetric && face != Face::antisymmetric) return;
  std::vector<Vec3> points = points_within(nodes_to_sample(vortex, layout), layout.grid);
  for (Vec3& point : points) point[axis] = layout.grid.origin[axis] + plane * layout.grid.cell_size / 2;
  Vec3 sign;
  for (int other = 0; other < 3; ++other) sign[other] = (other == axis) == (face == Face::symmetric) ? 1 : -1;
  if (mismatch(scene.vortices, points, [](Vec3& /*point*/) {}, sign) < 0.1 * peak_vorticity(vortex, layout)) return;
  const std::string key = BoundaryParams::full_key(axis);
  scene.log->warn(key,
                  fmt::format("a plane of {} cuts an initial vortex that does not have its symmetry, so the vorticity "
                              "jumps there; move the vortex, or change the plane's parity",
                              key));
}

void warn_of_net_circulation(const Scene& scene, const Layout& layout, Ranks& ranks, const Field& vorticity) {
  if (!layout.boundaries.periodic(0) || !layout.boundaries.periodic(1) || !layout.boundaries.periodic(2)) return;
  const auto net =
      vorticity.sum<Vec3>([&](Vec3& total, std::size_t tile, const Node& node) { total += vorticity.get(tile, node); });
  const auto size = vorticity.sum<double>(
      [&](double& total, std::size_t tile, const Node& node) { total += norm(vorticity.get(tile, node)); });
  const double all = ranks.reduce(size);
  if (norm(ranks.reduce(net)) <= 1e-3 * all) return;
  scene.log->warn("wake.boundaries",
                  "a periodic box cannot hold net circulation, so the velocity is that of the vortices in a uniform "
                  "vorticity of the other sign; balance them, or leave an axis unbounded");
}

}  // namespace

void check_vortices(const Scene& scene, const Layout& layout) {
  for (const Vortex* vortex : scene.vortices) {
    if (nodes_to_sample(*vortex, layout).empty()) {
      throw KeyError(layout.boundaries.unbounded() ? "wake.domain" : "wake.boundaries",
                     "an initial vortex lies wholly outside");
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (vortex->bounds().endless(axis)) check_endless(vortex, layout, axis);
    }
    for (int axis = 0; axis < 3; ++axis) {
      check_plane(scene, layout, *vortex, axis, layout.boundaries.low[axis], layout.boundaries.low_plane(axis));
      check_plane(scene, layout, *vortex, axis, layout.boundaries.high[axis], layout.boundaries.high_plane(axis));
    }
    if (layout.grid.cell_size <= 1.0001 * vortex->core_radius() / 2) continue;
    scene.log->warn("wake.cell_size", fmt::format("an initial vortex core has under two cells to its radius; set "
                                                  "wake.cell_size to {:.3g} m or less",
                                                  vortex->core_radius() / 4));
  }
}

double peak_vorticity(const Vortex& vortex, const Layout& layout) {
  const std::vector<Vec3> points = points_within(nodes_to_sample(vortex, layout), layout.grid);
  std::vector<Vec3> vorticity(points.size());
  vortex.add_vorticity(points, vorticity);
  return norm(std::ranges::max(vorticity, {}, [](const Vec3& value) { return dot(value, value); }));
}

void sample_vortices(const Scene& scene, const Layout& layout, Slabs& slabs, Field& vorticity) {
  std::vector<std::pair<const Vortex*, Image>> copies;
  std::vector<Box> parts;
  Box box;
  for (const Vortex* vortex : scene.vortices) {
    layout.boundaries.for_each_image(nodes_to_sample(*vortex, layout), [&](const Image& image) {
      if (image.flipped != decltype(image.flipped){}) return;
      copies.emplace_back(vortex, image);
      box = hull(box, parts.emplace_back(image.sources()));
    });
  }
  slabs.balance(box, {}, layout.grid.cell_size);
  slabs.lay(vorticity, box, parts);
  parallel_for(vorticity.tiles().size(), [&](std::size_t tile) {
    vorticity.zero(tile);
    for (const auto& copy : copies) {
      const Box nodes = copy.second.image_of(vorticity.tiles()[tile]);
      std::vector<Vec3> points;
      for_each_node(nodes, [&](const Node& node) { points.push_back(layout.grid.position(node)); });
      std::vector<Vec3> values(points.size());
      copy.first->add_vorticity(points, values);
      for_each_node(nodes, [&](const Node& node) {
        const Node source = copy.second.source(node);
        vorticity.set(tile, source, vorticity.get(tile, source) + values[nodes.offset(node)]);
      });
    }
  });
  warn_of_net_circulation(scene, layout, slabs.ranks(), vorticity);
}

}  // namespace wakeloom
