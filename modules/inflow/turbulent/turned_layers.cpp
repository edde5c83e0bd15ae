#include "framework/core/vectorised.hpp"
#include "modules/inflow/turbulent/layers.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

using Int8 = std::int32_t __attribute__((vector_size(32)));

// `places` are those of the columns, in nodes from the first one's cell: all x, and then all y.
WAKELOOM_VECTORISED void interpolate_columns(const Band& band, const std::array<CellPlace, 3>& first,
                                             std::span<const float> places, Layers& layers) {
  const Index columns = std::ssize(places) / 2;
  for (Index column = 0; column < columns; column += lanes) {
    std::array<SplineWeights<Float8>, 2> weights;
    std::array<Int8, 2> cells;
    for (int axis = 0; axis < 2; ++axis) {
      Float8 nodes;
      std::memcpy(&nodes, places.data() + axis * columns + column, sizeof(nodes));
      cells[axis] = __builtin_convertvector(nodes, Int8);
      cells[axis] += __builtin_convertvector(cells[axis], Float8) > nodes;  // rounds down, as true is -1
      weights[axis].set(nodes - __builtin_convertvector(cells[axis], Float8));
    }
    for (int layer = 0; layer < layers.count(); layer += lanes) {
      std::array<std::array<Float8, lanes>, 3> lines;
      for (int lane = 0; lane < lanes; ++lane) {
        const std::uint32_t place =
            first_place(first[0].cell + cells[0][lane], first[1].cell + cells[1][lane], first[2].cell + layer);
        interpolate_line(band, place, LaneWeights{weights[0], lane}, LaneWeights{weights[1], lane}, lines[0][lane],
                         lines[1][lane], lines[2][lane]);
      }
      for (int axis = 0; axis < 3; ++axis)
        store_layers(lines[axis], layers.layer(axis, layer) + column, layers.stride());
    }
    for (int lane = 0; lane < lanes && layers.blocked(); ++lane) {
      const auto flow = ground_flow(band, first[0].cell + cells[0][lane], first[1].cell + cells[1][lane],
                                    LaneWeights{weights[0], lane}, LaneWeights{weights[1], lane});
      for (int axis = 0; axis < 3; ++axis) layers.layer(axis, Layers::ground)[column + lane] = flow[axis];
    }
  }
}

}  // namespace

void fill_turned(const Band& band, const BlockPlace& place, const Box& box, Layers& layers) {
  const Index columns = whole_vectors(box.strides()[2]);
  thread_local std::vector<float> places;
  places.assign(static_cast<std::size_t>(2 * columns), 0);
  const auto first = cell_places(place.first / band.spacing());
  const Vec3 step_x = place.cell_size / band.spacing() * place.along;
  const Vec3 step_y{-step_x.y, step_x.x, 0};
  const int width = box.size(0);
  for (int axis = 0; axis < 2; ++axis) {
    for (int y = 0; y < box.size(1); ++y) {
      const double start = first[axis].share + y * step_y[axis];
      for (int x = 0; x < width; ++x)
        places[axis * columns + y * width + x] = static_cast<float>(start + x * step_x[axis]);
    }
  }
  interpolate_columns(band, first, places, layers);
}

}  // namespace wakeloom::modules::inflow::turbulence
