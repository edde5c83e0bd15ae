#include "modules/wake/particles/images.hpp"

#include "framework/core/errors.hpp"

namespace wakeloom::modules::wake {

Images::Images(const Layout& layout, int periods) : layout_(layout) {
  const Boundaries& boundaries = layout.boundaries;
  Box region = boundaries.across_single_planes();
  int closed = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (!boundaries.closed(axis)) continue;
    if (++closed > 1 || boundaries.flat(axis)) {
      throw KeyError("wake.boundaries",
                     "the wake particles sums over images, so no axis can be flat, and only one can be periodic or "
                     "have two planes; use particle_mesh");
    }
    region.low[axis] = boundaries.nodes.low[axis] - periods * (boundaries.nodes.size(axis) - 1);
    region.high[axis] = boundaries.nodes.high[axis] + periods * (boundaries.nodes.size(axis) - 1);
    if (boundaries.periodic(axis) || !boundaries.nodes_on_faces) {
      region.low[axis] -= periods;
      region.high[axis] += periods;
    } else {
      ++region.low[axis];
      --region.high[axis];
    }
  }
  boundaries.for_each_image(region, [&](const Image& image) {
    if (image.shift == Node{} && image.flipped == decltype(image.flipped){}) return;
    Copy& copy = copies_.emplace_back(Copy{to_point(layout.grid.local(image.shift)), {}, {}});
    for (int axis = 0; axis < 3; ++axis) {
      copy.flip[axis] = image.flipped[axis] ? -1 : 1;
      copy.sign[axis] = static_cast<Real>(image.sign(Quantity::vorticity, axis));
    }
  });
}

Point Images::wrapped(const Vec3& position) const {
  const Boundaries& boundaries = layout_.boundaries;
  Vec3 inside = position;
  for (int axis = 0; axis < 3; ++axis) {
    if (!boundaries.periodic(axis)) continue;
    const double cells = position[axis] / layout_.grid.cell_size - boundaries.nodes.low[axis] + 0.5;
    const int period = boundaries.nodes.size(axis);
    inside[axis] -= std::floor(cells / period) * period * layout_.grid.cell_size;
  }
  return to_point(inside);
}

bool Images::departed(const Vec3& position) const {
  const Boundaries& boundaries = layout_.boundaries;
  constexpr double rounding = 1e-3;
  for (int axis = 0; axis < 3; ++axis) {
    const double half_cells = 2 * position[axis] / layout_.grid.cell_size;
    if (boundaries.low[axis] == Face::antisymmetric && half_cells < boundaries.low_plane(axis) - rounding) return true;
    if (boundaries.high[axis] == Face::antisymmetric && half_cells > boundaries.high_plane(axis) + rounding)
      return true;
  }
  return false;
}

void Images::mirror(std::vector<Source>& sources) const {
  const std::size_t count = sources.size();
  sources.resize(count * (1 + copies_.size()));
  parallel_for(copies_.size(), [&](std::size_t number) {
    const Copy& copy = copies_[number];
    for (std::size_t index = 0; index < count; ++index) {
      const Source& source = sources[index];
      sources[(number + 1) * count + index] = {copy.position(source.position), copy.strength(source.vector),
                                               source.scale, source.core_radius};
    }
  });
}

}  // namespace wakeloom::modules::wake
