#include "framework/fields/boundaries.hpp"

#include "framework/fields/node_copy.hpp"

namespace wakeloom {
namespace {

int floor_divide(int value, int divisor) { return value / divisor - (value % divisor < 0 ? 1 : 0); }

bool mirrors(Face face) { return face == Face::symmetric || face == Face::antisymmetric; }

// Copies of the nodes within the boundaries follow each other along an axis, and copy 0 is the original.
void visit_from(int axis, const Boundaries& boundaries, const Image& whole,
                const std::function<void(const Image&)>& visit) {
  if (axis == 3) return visit(whole);
  if (boundaries.low[axis] == Face::open && boundaries.high[axis] == Face::open) {
    return visit_from(axis + 1, boundaries, whole, visit);
  }
  const bool periodic = boundaries.periodic(axis);
  const auto [start, length] = boundaries.period(axis);
  const int last = floor_divide(2 * (whole.nodes.high[axis] - 1) - start, length);
  for (int copy = floor_divide(2 * whole.nodes.low[axis] - 1 - start, length); copy <= last; ++copy) {
    Image image = whole;
    image.nodes.low[axis] = std::max(whole.nodes.low[axis], floor_divide(start + copy * length + 1, 2));
    image.nodes.high[axis] = std::min(whole.nodes.high[axis], floor_divide(start + (copy + 1) * length, 2) + 1);
    if (image.nodes.empty()) continue;
    image.flipped[axis] = !periodic && copy % 2 != 0;
    image.shift[axis] = image.flipped[axis] ? start + (copy + 1) / 2 * length : copy * length / 2;
    const Face first = copy > 0 ? boundaries.high[axis] : boundaries.low[axis];
    const Face second = copy > 0 ? boundaries.low[axis] : boundaries.high[axis];
    const int crossings = (first == Face::antisymmetric ? (std::abs(copy) + 1) / 2 : 0) +
                          (second == Face::antisymmetric ? std::abs(copy) / 2 : 0);
    image.negated = whole.negated != (crossings % 2 != 0);
    image.departed = whole.departed || crossings > 0;
    visit_from(axis + 1, boundaries, image, visit);
  }
}

// Both boxes have one shape, and the copy runs backwards along the flipped axes.
void copy_mirrored(const Image& image, Quantity quantity, const Block& from, const Box& from_nodes, Block& to,
                   const Box& to_nodes) {
  Node first = from_nodes.low;
  std::array<Index, 3> strides = from.strides();
  for (int axis = 0; axis < 3; ++axis) {
    if (!image.flipped[axis]) continue;
    first[axis] = from_nodes.high[axis] - 1;
    strides[axis] = -strides[axis];
  }
  const Node shape = to_nodes.shape();
  for (int component = 0; component < 3; ++component) {
    const Real* source = from[component] + from.box().offset(first);
    Real* target = to[component] + to.box().offset(to_nodes.low);
    const auto sign = static_cast<Real>(image.sign(quantity, component));
    if (sign > 0 && !image.flipped[0]) {
      copy_nodes(shape, {source, strides}, {target, to.strides()});
      continue;
    }
    for (int z = 0; z < shape[2]; ++z) {
      for (int y = 0; y < shape[1]; ++y) {
        const Real* source_row = source + y * strides[1] + z * strides[2];
        Real* target_row = target + y * to.strides()[1] + z * to.strides()[2];
        for (int x = 0; x < shape[0]; ++x) target_row[x] = sign * source_row[x * strides[0]];
      }
    }
  }
}

}  // namespace

Box Image::sources() const {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = flipped[axis] ? shift[axis] - nodes.high[axis] + 1 : nodes.low[axis] - shift[axis];
    box.high[axis] = box.low[axis] + nodes.size(axis);
  }
  return box;
}

Box Image::image_of(const Box& box) const {
  Box image;
  for (int axis = 0; axis < 3; ++axis) {
    image.low[axis] = flipped[axis] ? shift[axis] - box.high[axis] + 1 : box.low[axis] + shift[axis];
    image.high[axis] = image.low[axis] + box.size(axis);
  }
  return overlap(image, nodes);
}

int Image::sign(Quantity quantity, int component) const {
  bool odd = negated;
  for (int axis = 0; axis < 3; ++axis) odd ^= flipped[axis] && (axis == component) == (quantity == Quantity::velocity);
  return odd ? -1 : 1;
}

void Image::unfold(const Block& sources, Quantity quantity, Block& image) const {
  copy_mirrored(*this, quantity, sources, this->sources(), image, nodes);
}

void Image::fold(const Block& image, Quantity quantity, Block& sources) const {
  copy_mirrored(*this, quantity, image, nodes, sources, this->sources());
}

double Boundaries::share_on_faces(const Node& node) const {
  double share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (mirrors(low[axis]) && node[axis] == nodes.low[axis]) share /= 2;
    if (mirrors(high[axis]) && node[axis] == nodes.high[axis] - 1) share /= 2;
  }
  return share;
}

Box Boundaries::across_single_planes() const {
  Box region{{}, {1, 1, 1}};
  for (int axis = 0; axis < 3; ++axis) {
    if (closed(axis) || low[axis] == high[axis]) continue;
    const int face = low[axis] != Face::open ? nodes.low[axis] : nodes.high[axis];
    region.low[axis] = face - 2;
    region.high[axis] = face + 2;
  }
  return region;
}

Boundaries Boundaries::without_mirrors() const {
  Boundaries result;
  for (int axis = 0; axis < 3; ++axis) {
    if (!closed(axis)) continue;
    const int twice_the_distance = high_plane(axis) - low_plane(axis);
    const int period = (low[axis] == high[axis] ? 1 : 2) * twice_the_distance;
    result.low[axis] = result.high[axis] = Face::periodic;
    result.nodes.low[axis] = nodes.low[axis];
    result.nodes.high[axis] = result.nodes.low[axis] + (periodic(axis) ? nodes.size(axis) : period);
  }
  return result;
}

Box Boundaries::with_mirror_images(const Box& box) const {
  Box all;
  for_each_image(without_mirrors().nodes, [&](const Image& image) { all = hull(all, image.image_of(box)); });
  return all;
}

bool Boundaries::clear_of(const Box& region) const {
  const Node last{region.high[0] - 1, region.high[1] - 1, region.high[2] - 1};
  return unbounded() || (nodes.contains(region.low) && nodes.contains(last) && share(region.low) * share(last) == 1);
}

void Boundaries::for_each_image(const Box& region, const std::function<void(const Image&)>& visit) const {
  if (!region.empty()) visit_from(0, *this, Image{region}, visit);
}

}  // namespace wakeloom
