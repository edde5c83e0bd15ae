#include <Eigen/QR>

#include "framework/interfaces/filter.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::filter {
namespace {

struct Params {
  double threshold{};
  int interval{};

  void declare(Schema& schema) {
    schema.add(
        "threshold", threshold,
        {.default_value = "1e-4", .range = {0, 0.1}, .help = "Vorticity below this share of the peak is removed."});
    schema.add("interval", interval, {.default_value = "1", .range = {1, 1e6}, .help = "In remeshings."});
  }
};

// Sums over nodes, with positions x in cells.
struct Moments {
  Vec3 lost;          // omega, of the removed nodes
  Vec3 lost_moment;   // x cross omega
  double weight = 0;  // |omega|, of the kept nodes
  Vec3 first;         // |omega| x
  std::array<Vec3, 3> second{};

  friend Moments operator+(const Moments& a, const Moments& b) {
    return {a.lost + b.lost,
            a.lost_moment + b.lost_moment,
            a.weight + b.weight,
            a.first + b.first,
            {a.second[0] + b.second[0], a.second[1] + b.second[1], a.second[2] + b.second[2]}};
  }
};

// A correction that varies along an axis cannot be periodic, or fit two mirror planes, so such an axis does not count.
// With one plane, positions are measured from it.
Vec3 lever(const Boundaries& boundaries, const Node& corner, const Node& node) {
  Vec3 x;
  for (int axis = 0; axis < 3; ++axis) {
    if (boundaries.closed(axis)) continue;
    x[axis] = node[axis] - (boundaries.low[axis] != Face::open    ? boundaries.low_plane(axis) / 2.0
                            : boundaries.high[axis] != Face::open ? boundaries.high_plane(axis) / 2.0
                                                                  : corner[axis]);
  }
  return x;
}

// Leaves what the flow and its mirror images have in common.
void add_images(const Boundaries& boundaries, Moments& sums) {
  for (int axis = 0; axis < 3; ++axis) {
    for (const Face face : {boundaries.low[axis], boundaries.high[axis]}) {
      if (face != Face::symmetric && face != Face::antisymmetric) continue;
      sums.first[axis] = 0;
      for (int other = 0; other < 3; ++other) {
        const bool even_vorticity = (other == axis) == (face == Face::symmetric);
        (even_vorticity ? sums.lost_moment : sums.lost)[other] = 0;
        if (other != axis) sums.second[axis][other] = sums.second[other][axis] = 0;
      }
    }
  }
}

// The b for which the weights times b x (x - centre) have the lost moment about the centre.
Vec3 spin(const Moments& sums, const Vec3& centre) {
  Eigen::Matrix3d spread;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      spread(row, column) = sums.second[row][column] - sums.weight * centre[row] * centre[column];
    }
  }
  const Eigen::Matrix3d inertia = spread.trace() * Eigen::Matrix3d::Identity() - spread;
  const Vec3 moment = sums.lost_moment - cross(centre, sums.lost);
  const Eigen::Vector3d solution =
      inertia.completeOrthogonalDecomposition().solve(Eigen::Vector3d(moment.x, moment.y, moment.z));
  return {solution[0], solution[1], solution[2]};
}

// Each remeshing smears the edge of the vorticity by the mapping's width; this keeps the box from growing for ever.
// The circulation and impulse that it removes go back to the remaining nodes, in proportion to their vorticity.
class Magnitude final : public Filter {
 public:
  explicit Magnitude(const Params& params) : params_(params) {}

  [[nodiscard]] int interval() const override { return params_.interval; }

  void apply(Field& vorticity, const FilterContext& context) const override {
    const double least = params_.threshold * peak(vorticity);
    const Node corner = vorticity.box().low;
    const auto position = [&](const Node& node) { return lever(context.boundaries, corner, node); };
    auto sums = vorticity.sum<Moments>([&](Moments& total, std::size_t tile, const Node& node) {
      const Vec3 value = vorticity.get(tile, node);
      const double magnitude = norm(value);
      if (magnitude == 0) return;
      const Vec3 x = position(node);
      const double share = context.boundaries.share(node);
      if (magnitude < least) {
        total.lost += share * value;
        total.lost_moment += share * cross(x, value);
        vorticity.set(tile, node, {});
      } else {
        total.weight += share * magnitude;
        total.first += share * magnitude * x;
        for (int axis = 0; axis < 3; ++axis) total.second[axis] += share * magnitude * x[axis] * x;
      }
    });
    if (sums.weight == 0) return;
    add_images(context.boundaries, sums);
    const Vec3 centre = sums.first / sums.weight;
    const Vec3 uniform = sums.lost / sums.weight;
    const Vec3 turning = spin(sums, centre);
    vorticity.for_each([&](std::size_t tile, const Node& node) {
      const Vec3 value = vorticity.get(tile, node);
      if (value == Vec3{}) return;
      vorticity.set(tile, node, value + norm(value) * (uniform + cross(turning, position(node) - centre)));
    });
  }

 private:
  static double peak(const Field& vorticity) {
    const auto of_tile = [&](std::size_t tile) {
      double largest = 0;
      for_each_node(vorticity.tiles()[tile], [&](const Node& node) {
        const Vec3 value = vorticity.get(tile, node);
        largest = std::max(largest, dot(value, value));
      });
      return largest;
    };
    return std::sqrt(ordered_reduce(vorticity.tiles().size(), 0.0, of_tile, std::ranges::max));
  }

  Params params_;
};

}  // namespace

Module magnitude() {
  return describe<Filter, Magnitude, Params>(
      "magnitude", "Removes weak vorticity, and gives its circulation and impulse to the rest.");
}

}  // namespace wakeloom::modules::filter
