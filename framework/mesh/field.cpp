#include "framework/mesh/field.hpp"

#include "framework/mesh/lanes.hpp"

namespace wakeloom {
namespace {

// Copies the outermost nodes of `inside` outwards to the faces of the block, one axis after the other.
void extend(Box inside, Block& block) {
  const Box& whole = block.box();
  for (int axis = 0; axis < 3; ++axis) {
    const auto repeat = [&](int from, int begin, int end) {
      Box layer = inside;
      layer.low[axis] = from;
      layer.high[axis] = from + 1;
      for (int component = 0; component < 3; ++component) {
        Real* source = block[component] + whole.offset(layer.low);
        for (int to = begin; to < end; ++to) {
          copy_nodes(layer.shape(), {source, block.strides()},
                     {source + (to - from) * block.strides()[axis], block.strides()});
        }
      }
    };
    repeat(inside.low[axis], whole.low[axis], inside.low[axis]);
    repeat(inside.high[axis] - 1, inside.high[axis], whole.high[axis]);
    inside.low[axis] = whole.low[axis];
    inside.high[axis] = whole.high[axis];
  }
}

}  // namespace

void Field::reset(const Box& box, std::span<const Box> parts) {
  box_ = box;
  tile_range_ = tiles_over(box);
  numbers_.assign(static_cast<std::size_t>(tile_range_.count()), -1);
  for (const Box& part : parts) {
    for_each_node(tiles_over(overlap(part, box)), [&](const Node& tile) { numbers_[tile_range_.offset(tile)] = 0; });
  }
  tiles_.clear();
  for_each_node(tile_range_, [&](const Node& tile) {
    int& number = numbers_[tile_range_.offset(tile)];
    if (number < 0) return;
    number = static_cast<int>(tiles_.size());
    tiles_.push_back(overlap(nodes_of(tile), box));
  });
  used_.assign(tiles_.size(), {});
  for (const Box& part : parts) {
    for_each_node(tiles_over(overlap(part, box)), [&](const Node& indices) {
      const int tile = find_tile(indices);
      used_[tile] = hull(used_[tile], overlap(part, tiles_[tile]));
    });
  }
  values_.reset(tiles_.size() * 3 * component_stride);
}

Index Field::used_nodes() const {
  Index nodes = 0;
  for (const Box& tile : used_) nodes += tile.count();
  return nodes;
}

bool Field::covers(const Box& region) const {
  Index covered = 0;
  for_each_node(tiles_over(overlap(region, box_)), [&](const Node& indices) {
    if (const int tile = find_tile(indices); tile >= 0) covered += overlap(region, used_[tile]).count();
  });
  return covered == region.count();
}

void Field::assign(const Field& other) {
  box_ = other.box_;
  tile_range_ = other.tile_range_;
  numbers_ = other.numbers_;
  tiles_ = other.tiles_;
  used_ = other.used_;
  values_.reset(other.values_.size());
  std::ranges::copy(other.values_.span(), values_.data());
}

void Field::assign_sum(const Box& box, std::span<const Field* const> terms) {
  parts_.clear();
  for (const Field* term : terms) parts_.insert(parts_.end(), term->used_.begin(), term->used_.end());
  reset(box, parts_);
  parallel_for(tiles_.size(), [&](std::size_t tile) {
    zero(tile);
    for (const Field* term : terms) {
      const int source = term->find_tile(tiles_over(tiles_[tile]).low);
      if (source < 0) continue;
      const Box part = overlap(tiles_[tile], term->tiles_[source]);
      for (int component = 0; component < 3; ++component) {
        add_nodes(part.shape(), {term->row(source, component, part.low), tile_strides},
                  {row(tile, component, part.low), tile_strides});
      }
    }
  });
}

Vec3 Field::at(const Node& node) const {
  if (!box_.contains(node)) return {};
  const int tile = find_tile({tile_index(node[0]), tile_index(node[1]), tile_index(node[2])});
  return tile < 0 ? Vec3{} : get(tile, node);
}

void Field::read(const Box& region, Quantity quantity, Block& block, const Boundaries& boundaries) const {
  if (boundaries.clear_of(region)) return read_sources(region, quantity, block);
  block.reset(region);
  boundaries.for_each_image(region, [this, quantity, &block](const Image& image) {
    thread_local Block sources;
    read_sources(image.sources(), quantity, sources);
    image.unfold(sources, quantity, block);
  });
}

void Field::read_sources(const Box& region, Quantity quantity, Block& block) const {
  block.reset(region);
  const Box inside = overlap(region, box_);
  if (quantity == Quantity::vorticity || box_.empty()) {
    if (inside != region) block.zero();
    read_inside(block);
  } else if (!inside.empty()) {
    read_inside(block);
    if (inside != region) extend(inside, block);
  } else {
    for_each_node(region, [&](const Node& node) {
      Node nearest{};
      for (int axis = 0; axis < 3; ++axis) nearest[axis] = std::clamp(node[axis], box_.low[axis], box_.high[axis] - 1);
      const Vec3 value = at(nearest);
      for (int axis = 0; axis < 3; ++axis) block[axis][region.offset(node)] = static_cast<Real>(value[axis]);
    });
  }
}

void Field::read_inside(Block& block) const {
  static constexpr std::array<Real, std::size_t{2} * tile_size> zeros{};
  const Box inside = overlap(block.box(), box_);
  for_each_node(tiles_over(inside), [&](const Node& indices) {
    const Box part = overlap(nodes_of(indices), inside);
    const int tile = find_tile(indices);
    for (int component = 0; component < 3; ++component) {
      const auto source = tile < 0 ? Strided<const Real>{zeros.data(), {1, 0, 0}}
                                   : Strided<const Real>{row(tile, component, part.low), tile_strides};
      copy_nodes(part.shape(), source, {block[component] + block.box().offset(part.low), block.strides()});
    }
  });
}

void Field::write(std::size_t tile, const Block& block) {
  const Box& part = used_[tile];
  if (part != tiles_[tile]) zero(tile);
  for (int component = 0; component < 3; ++component) {
    copy_nodes(part.shape(), {block[component] + block.box().offset(part.low), block.strides()},
               {row(tile, component, part.low), tile_strides});
  }
}

void Field::add(std::size_t tile, const Block& block) {
  const Box part = overlap(tiles_[tile], block.box());
  if (part.empty()) return;
  for (int component = 0; component < 3; ++component) {
    add_nodes(part.shape(), {block[component] + block.box().offset(part.low), block.strides()},
              {row(tile, component, part.low), tile_strides});
  }
}

void Field::zero(std::size_t tile) { std::fill_n(row(tile, 0, {}), 3 * component_stride, Real{0}); }

}  // namespace wakeloom
