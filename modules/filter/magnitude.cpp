#include <Eigen/Eigenvalues>

#include "framework/backend/mesh_backend.hpp"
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

// Leaves what the flow and its mirror images have in common.
void add_images(const Boundaries& boundaries, VorticityMoments& sums) {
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
Vec3 spin(const VorticityMoments& sums, const Vec3& centre) {
  Eigen::Matrix3d spread;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      spread(row, column) = sums.second[row][column] - sums.weight * centre[row] * centre[column];
    }
  }
  const Eigen::Matrix3d inertia = spread.trace() * Eigen::Matrix3d::Identity() - spread;
  const Vec3 moment = sums.lost_moment - cross(centre, sums.lost);
  // The least solution: about an axis along which no position varies, there is no inertia.
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(inertia);
  const Eigen::Array3d principal = axes.eigenvalues();
  const Eigen::Array3d about_axes = axes.eigenvectors().transpose() * Eigen::Vector3d(moment.x, moment.y, moment.z);
  const Eigen::Vector3d solution =
      axes.eigenvectors() * (principal > 1e-7 * principal[2]).select(about_axes / principal, 0).matrix();
  return {solution[0], solution[1], solution[2]};
}

// Each remeshing smears the edge of the vorticity by the mapping's width; this keeps the box from growing for ever.
// The circulation and impulse that it removes go back to the remaining nodes, in proportion to their vorticity.
class Magnitude final : public Filter {
 public:
  explicit Magnitude(const MagnitudeParams& params) : params_(params) {}

  [[nodiscard]] int interval() const override { return params_.interval; }

  [[nodiscard]] bool host_code() const override { return false; }

  void apply(Field& vorticity, const FilterContext& context) const override {
    MeshBackend& backend = context.backend;
    VorticityMoments sums = backend.remove_weak(params_.threshold * backend.largest_magnitude(vorticity), vorticity);
    if (sums.weight == 0) return;
    add_images(context.boundaries, sums);
    const Vec3 centre = sums.first / sums.weight;
    const Vec3 rotation = spin(sums, centre);
    backend.add_by_magnitude({sums.lost / sums.weight - cross(rotation, centre), rotation}, vorticity);
  }

 private:
  MagnitudeParams params_;
};

}  // namespace

Module magnitude() {
  return describe<Filter, Magnitude, MagnitudeParams>(
      "magnitude", "Removes weak vorticity, and gives its circulation and impulse to the rest.");
}

}  // namespace wakeloom::modules::filter
