#include <Eigen/QR>

#include "framework/backend/opencl/launch.hpp"
#include "framework/interfaces/filter.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::filter {
namespace {

struct MagnitudeParams {
  double threshold{};
  int interval{};

  void declare(Schema& schema) {
    schema.add(
        "threshold", threshold,
        {.default_value = "1e-4", .range = {0, 0.1}, .help = "Vorticity below this share of the peak is removed."});
    schema.add("interval", interval, {.default_value = "1", .range = {1, 1e6}, .help = "In remeshings."});
    schema.without_effect({"interval"}, [this] { return threshold == 0; }, "with a threshold of 0");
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

Vec3 counted_axes(const Boundaries& boundaries) {
  return {boundaries.closed(0) ? 0.0 : 1.0, boundaries.closed(1) ? 0.0 : 1.0, boundaries.closed(2) ? 0.0 : 1.0};
}

const std::string& magnitude_kernels() {
  static const std::string text = tile_prelude() + R"(
__kernel void find_peak(FIELD(vorticity), __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Box nodes = used_nodes(vorticity, GROUP);
  Real largest = 0;
  SHARE_OUT(index, count_of(nodes)) {
    const float3 value = get_node(vorticity, GROUP, node_at(nodes, index));
    largest = fmax(largest, dot(value, value));
  }
  largest = LARGEST(largest);
  if (LANE == 0) results[GROUP] = largest;
}

FORMULA Real share_along(Field field, int axis, int node) {
  __global const int* faces = faces_of(field, axis);
  return faces[1] > 0 && (2 * node == faces[0] || 2 * node == faces[0] + faces[1]) ? 0.5f : 1;
}

// Gives the members of Moments in their order, but for the weight, which comes last.
__kernel void remove_weak(FIELD(vorticity), float3 counted, Real least, __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Box nodes = used_nodes(vorticity, GROUP);
  float3 sums[6] = {(float3)0, (float3)0, (float3)0, (float3)0, (float3)0, (float3)0};
  Real values[19] = {0};
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 value = get_node(vorticity, GROUP, node);
    const float3 x = counted * convert_float3(node - nodes.low);
    const Real share = share_along(vorticity, 0, node.x) * share_along(vorticity, 1, node.y) * share_along(vorticity, 2, node.z);
    const Real magnitude = sqrt(dot(value, value));
    if (magnitude < least) {
      sums[0] += share * value;
      sums[1] += share * cross(x, value);
      set_node(vorticity, GROUP, node, 0);
    } else {
      const float3 first = share * magnitude * x;
      values[18] += share * magnitude;
      sums[2] += first;
      sums[3] += x.x * first;
      sums[4] += x.y * first;
      sums[5] += x.z * first;
    }
  }
  for (int which = 0; which < 6; ++which) vstore3(sums[which], which, values);
  for (int which = 0; which < 19; ++which) {
    const Real sum = SUM(values[which]);
    if (LANE == 0) results[19 * GROUP + which] = sum;
  }
}

__kernel void give_back(FIELD(vorticity), float3 counted, float3 at_corner, float3 turning) {
  OPEN(vorticity);
  const Box nodes = used_nodes(vorticity, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 value = get_node(vorticity, GROUP, node);
    const float3 x = counted * convert_float3(node - box_at(vorticity.table).low);
    set_node(vorticity, GROUP, node, value + sqrt(dot(value, value)) * (at_corner + cross(turning, x)));
  }
})";
  return text;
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
  explicit Magnitude(const MagnitudeParams& params) : params_(params) {}

  [[nodiscard]] int interval() const override { return params_.interval; }

  [[nodiscard]] bool uses_domain() const override { return true; }

  void apply(Field& vorticity, const FilterContext& context) const override {
    const bool on_host = context.domain.device() == nullptr;
    Ranks& ranks = context.domain.ranks();
    const double squared_peak =
        ranks.reduce((on_host ? find_peak : find_peak_on_device)(vorticity, context), std::ranges::max);
    const double least = params_.threshold * std::sqrt(squared_peak);
    Moments sums = ranks.reduce((on_host ? remove : remove_on_device)(vorticity, context, least));
    if (sums.weight == 0) return;
    add_images(context.boundaries, sums);
    const Vec3 centre = sums.first / sums.weight;
    const Vec3 uniform = sums.lost / sums.weight;
    const Vec3 turning = spin(sums, centre);
    const Node corner = vorticity.box().low;
    if (!on_host) {
      Launch(*context.domain.device(), magnitude_kernels(), "give_back")
          .changes(vorticity, {})
          .vector(counted_axes(context.boundaries))
          .vector(uniform + cross(turning, lever(context.boundaries, corner, corner) - centre))
          .vector(turning)
          .run(vorticity.tiles().size());
      return;
    }
    vorticity.for_each([&](std::size_t tile, const Node& node) {
      const Vec3 value = vorticity.get(tile, node);
      if (value == Vec3{}) return;
      vorticity.set(tile, node,
                    value + norm(value) * (uniform + cross(turning, lever(context.boundaries, corner, node) - centre)));
    });
  }

 private:
  // Its square.
  static double find_peak(const Field& vorticity, const FilterContext& /*context*/) {
    const auto of_tile = [&](std::size_t tile) {
      double largest = 0;
      for_each_node(vorticity.used()[tile], [&](const Node& node) {
        const Vec3 value = vorticity.get(tile, node);
        largest = std::max(largest, dot(value, value));
      });
      return largest;
    };
    return ordered_reduce(vorticity.tiles().size(), 0.0, of_tile, std::ranges::max);
  }

  static double find_peak_on_device(const Field& vorticity, const FilterContext& context) {
    const std::span<const Real> peaks = Launch(*context.domain.device(), magnitude_kernels(), "find_peak")
                                            .reads(vorticity, {})
                                            .run_for_results(vorticity.tiles().size(), 1, context.domain.results());
    return peaks.empty() ? 0 : std::ranges::max(peaks);
  }

  static Moments remove(Field& vorticity, const FilterContext& context, double least) {
    return vorticity.sum<Moments>([&](Moments& total, std::size_t tile, const Node& node) {
      const Vec3 value = vorticity.get(tile, node);
      const double magnitude = norm(value);
      if (magnitude == 0) return;
      const Vec3 x = lever(context.boundaries, vorticity.box().low, node);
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
  }

  // A tile's sums are about its own corner, where single precision is enough.
  static Moments remove_on_device(Field& vorticity, const FilterContext& context, double least) {
    constexpr std::size_t each = 19;
    const std::span<const Real> sums = Launch(*context.domain.device(), magnitude_kernels(), "remove_weak")
                                           .changes(vorticity, context.boundaries)
                                           .vector(counted_axes(context.boundaries))
                                           .real(least)
                                           .run_for_results(vorticity.tiles().size(), each, context.domain.results());
    Moments total;
    for (std::size_t tile = 0; tile < vorticity.tiles().size(); ++tile) {
      const Real* own = &sums[each * tile];
      const auto vector = [own](int index) { return Vec3{own[3 * index], own[3 * index + 1], own[3 * index + 2]}; };
      const Vec3 x = lever(context.boundaries, vorticity.box().low, vorticity.used()[tile].low);
      Moments moved{vector(0), vector(1) + cross(x, vector(0)), own[18], vector(2) + own[18] * x};
      for (int axis = 0; axis < 3; ++axis)
        moved.second[axis] = vector(3 + axis) + vector(2)[axis] * x + x[axis] * moved.first;
      total = total + moved;
    }
    return total;
  }

  MagnitudeParams params_;
};

}  // namespace

Module magnitude() {
  return describe<Filter, Magnitude, MagnitudeParams>(
      "magnitude", "Removes weak vorticity, and gives its circulation and impulse to the rest.");
}

}  // namespace wakeloom::modules::filter
