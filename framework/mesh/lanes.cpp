#include "framework/mesh/lanes.hpp"

#include <cmath>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/mesh/lanes.cpp"
#include <hwy/foreach_target.h>  // includes this file again for each instruction set
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace wakeloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A position in cells, shifted so that its floor is the stencil's first node. One expression serves the box and the
// loops, so that they round alike.
HWY_INLINE Real shifted(Real position, Real cells_per_metre, int width) {
  const Real shift = 1 - static_cast<Real>(width) / 2;
#if HWY_NATIVE_FMA
  return std::fma(position, cells_per_metre, shift);
#else
  return position * cells_per_metre + shift;
#endif
}

Box stencil_box(const Stencils& points) {
  std::array<Real, 3> lowest{};
  std::array<Real, 3> highest{};
  for (int axis = 0; axis < 3; ++axis) {
    const Real* position = points.positions[axis];
    Real low = position[0];
    Real high = position[0];
    Real poison = 0;  // turns NaN if any position is not finite
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : poison)
    for (Index point = 0; point < points.count; ++point) {
      low = position[point] < low ? position[point] : low;
      high = position[point] > high ? position[point] : high;
      poison += 0 * position[point];
    }
    lowest[axis] = shifted(low, points.cells_per_metre, points.weights.width) + poison;
    highest[axis] = shifted(high, points.cells_per_metre, points.weights.width);
  }
  return stencils_between(lowest, highest, points.weights.width);
}

// The weights of a batch of points: scalars along y and z, and along x a polynomial to evaluate across a row's lanes.
template <int Width>
struct Batch {
  static constexpr int size = 64;
  static constexpr int terms = Width;
  static constexpr int row_nodes = Width + Width % 2;
  static constexpr int row_length = row_nodes * node_width;
  using Tag = hn::CappedTag<Real, (row_length % 16 == 0 ? 16 : 8)>;
  static constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag{}));
  static constexpr int vectors = row_length / lanes;

  alignas(64) std::array<std::array<Real, row_length>, terms> row_polynomial{};
  alignas(64) std::array<std::array<Real, size>, 3> fraction{};
  alignas(64) std::array<std::array<std::array<Real, size>, Width>, 3> weight{};
  alignas(64) std::array<int, size> offset{};
  std::array<std::array<Real, terms>, Width> polynomial{};
  std::array<int, 3> strides{};

  explicit Batch(const Stencils& points)
      : strides{node_width, node_width * points.box.size(0), node_width * points.box.size(0) * points.box.size(1)} {
    for (int node = 0; node < Width; ++node) {
      for (int power = 0; power < terms; ++power) {
        polynomial[node][power] = static_cast<Real>(points.weights.polynomial[node][power]);
        std::fill_n(&row_polynomial[power][node * node_width], node_width, polynomial[node][power]);
      }
    }
  }

  // The weights along axes before `first_axis` are left to `row_weights`.
  HWY_INLINE int load(const Stencils& points, Index first, int first_axis = 1) {
    const auto count = static_cast<int>(std::min<Index>(size, points.count - first));
    const Real cells_per_metre = points.cells_per_metre;
    offset.fill(0);
    for (int axis = 0; axis < 3; ++axis) {
      const Real* position = points.positions[axis] + first;
      prefetch(points.positions[axis], points, first);
      const int low = points.box.low[axis];
      const int stride = strides[axis];
#pragma omp simd
      for (int point = 0; point < count; ++point) {
        const Real cells = shifted(position[point], cells_per_metre, Width);
        const Real node = std::floor(cells);
        fraction[axis][point] = cells - node;
        offset[point] += (static_cast<int>(node) - low) * stride;
      }
      for (int node = 0; axis >= first_axis && node < Width; ++node) {
        const std::array<Real, terms> coefficients = polynomial[node];
#pragma omp simd
        for (int point = 0; point < size; ++point) {
          Real value = coefficients[terms - 1];
          for (int power = terms - 2; power >= 0; --power) value = value * fraction[axis][point] + coefficients[power];
          weight[axis][node][point] = value;
        }
      }
    }
    return count;
  }

  // Fetches the next batch's part of an array while this one is worked on.
  static HWY_INLINE void prefetch(const Real* values, const Stencils& points, Index first) {
    constexpr Index line = 64 / sizeof(Real);
    for (Index next = first + size; next < std::min(first + 2 * size, points.count); next += line) {
      __builtin_prefetch(values + next);
    }
  }

  [[nodiscard]] HWY_INLINE hn::Vec<Tag> row_weights(int point, int lane) const {
    const auto along = hn::Set(Tag{}, fraction[0][point]);
    auto value = hn::LoadU(Tag{}, &row_polynomial[terms - 1][lane]);
    for (int power = terms - 2; power >= 0; --power) {
      value = hn::MulAdd(value, along, hn::LoadU(Tag{}, &row_polynomial[power][lane]));
    }
    return value;
  }
};

template <int Width>
void scatter(const Stencils& points, std::array<const Real*, 3> values, Real* nodes) {
  using B = Batch<Width>;
  const typename B::Tag tag;
  B batch(points);
  alignas(64) std::array<std::array<Real, B::row_length>, 3> selector{};
  for (int lane = 0; lane < B::row_length; ++lane) {
    if (lane % node_width < 3) selector[lane % node_width][lane] = 1;
  }
  const Index y_stride = batch.strides[1];
  const Index z_stride = batch.strides[2];
  for (Index first = 0; first < points.count; first += B::size) {
    const int count = batch.load(points, first);
    for (const Real* component : values) B::prefetch(component, points, first);
    for (int point = 0; point < count; ++point) {
      std::array<Real, Width> y_weight{};
      for (int y = 0; y < Width; ++y) y_weight[y] = batch.weight[1][y][point];
      for (int lane = 0; lane < B::row_length; lane += B::lanes) {
        auto row = hn::Zero(tag);
        for (int axis = 0; axis < 3; ++axis) {
          row = hn::MulAdd(hn::Set(tag, values[axis][first + point]), hn::LoadU(tag, &selector[axis][lane]), row);
        }
        row = hn::Mul(row, batch.row_weights(point, lane));
        Real* corner = nodes + batch.offset[point] + lane;
        for (int z = 0; z < Width; ++z, corner += z_stride) {
          const auto plane = hn::Mul(row, hn::Set(tag, batch.weight[2][z][point]));
          for (int y = 0; y < Width; ++y) {
            Real* target = corner + y * y_stride;
            hn::StoreU(hn::MulAdd(plane, hn::Set(tag, y_weight[y]), hn::LoadU(tag, target)), tag, target);
          }
        }
      }
    }
  }
}

template <int Width>
void gather(const Stencils& points, const Real* nodes, std::array<Real*, 3> values) {
  using B = Batch<Width>;
  const typename B::Tag tag;
  B batch(points);
  alignas(64) std::array<std::array<Real, B::row_length>, B::size> rows{};
  const Index y_stride = batch.strides[1];
  const Index z_stride = batch.strides[2];
  for (Index first = 0; first < points.count; first += B::size) {
    const int count = batch.load(points, first);
    for (const Real* component : values) B::prefetch(component, points, first);
    for (int point = 0; point < count; ++point) {
      std::array<hn::Vec<typename B::Tag>, Width> y_weight;
      for (int y = 0; y < Width; ++y) y_weight[y] = hn::Set(tag, batch.weight[1][y][point]);
      for (int lane = 0; lane < B::row_length; lane += B::lanes) {
        const Real* corner = nodes + batch.offset[point] + lane;
        auto row = hn::Zero(tag);

#pragma GCC unroll 6
        for (int z = 0; z < Width; ++z, corner += z_stride) {
          auto plane = hn::Mul(hn::LoadU(tag, corner), y_weight[0]);
#pragma GCC unroll 6
          for (int y = 1; y < Width; ++y) plane = hn::MulAdd(hn::LoadU(tag, corner + y * y_stride), y_weight[y], plane);
          row = hn::MulAdd(plane, hn::Set(tag, batch.weight[2][z][point]), row);
        }
        hn::StoreU(hn::Mul(row, batch.row_weights(point, lane)), tag, &rows[point][lane]);
      }
    }
    for (int point = 0; point < count; ++point) {
      const hn::CappedTag<Real, node_width> node_tag;
      alignas(64) std::array<Real, node_width> sum{};
      for (std::size_t lane = 0; lane < node_width; lane += hn::Lanes(node_tag)) {
        auto total = hn::LoadU(node_tag, &rows[point][lane]);
        for (std::size_t x = 1; x < Width; ++x) {
          total = hn::Add(total, hn::LoadU(node_tag, &rows[point][x * node_width + lane]));
        }
        hn::StoreU(total, node_tag, &sum[lane]);
      }
      for (int axis = 0; axis < 3; ++axis) values[axis][first + point] = sum[axis];
    }
  }
}

// A node fills a vector of eight, and a point's weights are found once for both fields.
template <int Width>
void gather_both(const Stencils& points, const Real* nodes, std::array<Real*, 6> values) {
  using B = Batch<Width>;
  const hn::CappedTag<Real, 2 * node_width> tag;
  constexpr int lanes = static_cast<int>(hn::MaxLanes(decltype(tag){}));
  B batch(points);
  alignas(64) std::array<std::array<Real, 2 * node_width>, B::size> sums{};
  const Index y_stride = 2 * batch.strides[1];
  const Index z_stride = 2 * batch.strides[2];
  for (Index first = 0; first < points.count; first += B::size) {
    const int count = batch.load(points, first, 0);
    for (const Real* component : values) B::prefetch(component, points, first);
    for (int point = 0; point < count; ++point) {
      for (int lane = 0; lane < 2 * node_width; lane += lanes) {
        const Real* corner = nodes + 2 * Index{batch.offset[point]} + lane;
        std::array<hn::Vec<decltype(tag)>, Width> along_x;
#pragma GCC unroll 6
        for (int z = 0; z < Width; ++z, corner += z_stride) {
          const auto z_weight = hn::Set(tag, batch.weight[2][z][point]);
#pragma GCC unroll 6
          for (int x = 0; x < Width; ++x) {
            const Real* node = corner + x * 2 * node_width;
            auto column = hn::Mul(hn::Load(tag, node), hn::Set(tag, batch.weight[1][0][point]));
#pragma GCC unroll 6
            for (int y = 1; y < Width; ++y)
              column = hn::MulAdd(hn::Load(tag, node + y * y_stride), hn::Set(tag, batch.weight[1][y][point]), column);
            along_x[x] = z == 0 ? hn::Mul(column, z_weight) : hn::MulAdd(column, z_weight, along_x[x]);
          }
        }
        auto sum = hn::Mul(along_x[0], hn::Set(tag, batch.weight[0][0][point]));
        for (int x = 1; x < Width; ++x) sum = hn::MulAdd(along_x[x], hn::Set(tag, batch.weight[0][x][point]), sum);
        hn::Store(sum, tag, &sums[point][lane]);
      }
    }
    for (int array = 0; array < 6; ++array) {
      Real* target = values[array] + first;
      for (int point = 0; point < count; ++point) target[point] = sums[point][array];
    }
  }
}

template <class Call>
void with_width(int width, const Call& call) {
  static_assert(Weights::max_width == 6);
  switch (width) {
    case 2:
      return call(std::integral_constant<int, 2>{});
    case 3:
      return call(std::integral_constant<int, 3>{});
    case 4:
      return call(std::integral_constant<int, 4>{});
    case 5:
      return call(std::integral_constant<int, 5>{});
    case 6:
      return call(std::integral_constant<int, 6>{});
    default:
      throw std::invalid_argument("a mapping must be 2 to 6 nodes wide");
  }
}

void scatter_to_nodes(const Stencils& points, const std::array<const Real*, 3>& values, Real* nodes) {
  with_width(points.weights.width, [&](auto width) { scatter<width()>(points, values, nodes); });
}

void gather_from_nodes(const Stencils& points, const Real* nodes, const std::array<Real*, 3>& values) {
  with_width(points.weights.width, [&](auto width) { gather<width()>(points, nodes, values); });
}

void gather_two_fields(const Stencils& points, const Real* nodes, const std::array<Real*, 6>& values) {
  with_width(points.weights.width, [&](auto width) { gather_both<width()>(points, nodes, values); });
}

}  // namespace wakeloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wakeloom {

HWY_EXPORT(stencil_box);
HWY_EXPORT(scatter_to_nodes);
HWY_EXPORT(gather_from_nodes);
HWY_EXPORT(gather_two_fields);

Box stencils_between(const std::array<Real, 3>& lowest, const std::array<Real, 3>& highest, int width) {
  constexpr Real farthest = 4e6;  // cells; single precision resolves no fraction of a cell beyond
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    const bool resolved = lowest[axis] >= -farthest && highest[axis] <= farthest;  // which NaN is not
    if (!resolved) return {};
    box.low[axis] = static_cast<int>(std::floor(lowest[axis]));
    box.high[axis] = static_cast<int>(std::floor(highest[axis])) + width;
  }
  return box;
}

Box stencil_box(const Stencils& points) { return HWY_DYNAMIC_DISPATCH(stencil_box)(points); }

void scatter_to_nodes(const Stencils& points, const std::array<const Real*, 3>& values, Real* nodes) {
  HWY_DYNAMIC_DISPATCH(scatter_to_nodes)(points, values, nodes);
}

void gather_from_nodes(const Stencils& points, const Real* nodes, const std::array<Real*, 3>& values) {
  HWY_DYNAMIC_DISPATCH(gather_from_nodes)(points, nodes, values);
}

void gather_two_fields(const Stencils& points, const Real* nodes, const std::array<Real*, 6>& values) {
  HWY_DYNAMIC_DISPATCH(gather_two_fields)(points, nodes, values);
}

}  // namespace wakeloom
#endif
