#include "framework/fields/field.hpp"

#include <stdexcept>

#include "framework/fields/node_copy.hpp"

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
  ghost_numbers_.clear();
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
    if (const Ghosts::Part* ghost = find_ghost(indices)) covered += overlap(region, ghost->nodes).count();
  });
  return covered == region.count();
}

void Field::assign(const Field& other) {
  other.values_.require_on_host();
  box_ = other.box_;
  ghost_numbers_.clear();
  tile_range_ = other.tile_range_;
  numbers_ = other.numbers_;
  tiles_ = other.tiles_;
  used_ = other.used_;
  values_.reset(other.values_.size());
  std::ranges::copy(other.values_.span(), values_.data());
}

void Field::reset_for_sum(const Box& box, std::span<const Field* const> terms) {
  parts_.clear();
  for (const Field* term : terms) parts_.insert(parts_.end(), term->used_.begin(), term->used_.end());
  reset(box, parts_);
}

void Field::assign_sum(const Box& box, std::span<const Field* const> terms) {
  reset_for_sum(box, terms);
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

void Field::keep_tiles(const std::function<bool(const Node&)>& wanted) {
  for (std::size_t tile = tiles_.size(); tile-- > 0;) {
    const Node indices = tiles_over(tiles_[tile]).low;
    if (wanted(indices)) continue;
    const std::size_t last = tiles_.size() - 1;
    if (tile < last) std::copy_n(row(last, 0, {}), 3 * component_stride, row(tile, 0, {}));
    numbers_[tile_range_.offset(tiles_over(tiles_[last]).low)] = static_cast<int>(tile);
    numbers_[tile_range_.offset(indices)] = -1;
    tiles_[tile] = tiles_[last];
    used_[tile] = used_[last];
    tiles_.pop_back();
    used_.pop_back();
  }
  values_.resize(tiles_.size() * 3 * component_stride);
}

void Field::add(const Ghosts& parts) {
  for (const auto& [nodes, start] : parts.parts) {
    const Node indices = tiles_over(nodes).low;
    int& tile = numbers_[tile_range_.offset(indices)];
    if (tile < 0) {
      tile = static_cast<int>(tiles_.size());
      tiles_.push_back(overlap(nodes_of(indices), box_));
      used_.emplace_back();
      values_.resize(tiles_.size() * 3 * component_stride);
      zero(tile);
    }
    used_[tile] = hull(used_[tile], nodes);
    for (int component = 0; component < 3; ++component) {
      add_nodes(nodes.shape(), {parts.values.data() + start + component * nodes.count(), nodes.strides()},
                {row(tile, component, nodes.low), tile_strides});
    }
  }
}

void Field::set_ghosts(const std::function<void(Ghosts&)>& fill) const {
  ghost_numbers_.assign(numbers_.size(), -1);
  fill(ghosts_);
  int number = 0;
  for (const Ghosts::Part& part : ghosts_.parts)
    ghost_numbers_[tile_range_.offset(tiles_over(part.nodes).low)] = number++;
}

const Ghosts::Part* Field::find_ghost(const Node& tile_indices) const {
  const int number = ghost_numbers_.empty() ? -1 : ghost_numbers_[tile_range_.offset(tile_indices)];
  return number < 0 ? nullptr : &ghosts_.parts[number];
}

Vec3 Field::at(const Node& node) const {
  values_.require_on_host();
  if (!box_.contains(node)) return {};
  const Node indices{tile_index(node[0]), tile_index(node[1]), tile_index(node[2])};
  if (const int tile = find_tile(indices); tile >= 0) return get(tile, node);
  const Ghosts::Part* ghost = find_ghost(indices);
  if (ghost == nullptr || !ghost->nodes.contains(node)) return {};
  const Real* value = ghosts_.values.data() + ghost->start + ghost->nodes.offset(node);
  return {value[0], value[ghost->nodes.count()], value[2 * ghost->nodes.count()]};
}

void Field::read(const Box& region, Quantity quantity, Block& block, const Boundaries& boundaries) const {
  values_.require_on_host();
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
    const Ghosts::Part* ghost = tile < 0 ? find_ghost(indices) : nullptr;
    if (ghost != nullptr && overlap(part, ghost->nodes) != part) throw std::logic_error("a ghost was not fetched");
    for (int component = 0; component < 3; ++component) {
      Strided<const Real> source{zeros.data(), {1, 0, 0}};
      if (tile >= 0) source = {row(tile, component, part.low), tile_strides};
      if (ghost != nullptr) {
        const Box& held = ghost->nodes;
        source = {ghosts_.values.data() + ghost->start + component * held.count() + held.offset(part.low),
                  held.strides()};
      }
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
