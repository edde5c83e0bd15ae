#include <Eigen/Eigenvalues>
#include <cstdint>
#include "framework/core/errors.hpp"
#include "framework/core/vectorised.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/profile.hpp"
#include "modules/inflow/split_mix.hpp"

namespace wakeloom::modules::inflow {
namespace {

struct SyntheticEddiesParams : ProfileParams {
  std::optional<double> intensity;
  std::optional<Vec3> deviations;
  Vec3 correlations;
  std::optional<double> length;
  bool divergence_free{};
  int seed{};

  void declare(Schema& schema) {
    declare_with_laws(schema);
    schema.add(
        "intensity", intensity,
        {.default_value = "none", .range = {0, 1}, .help = "Each component's standard deviation, over the speed."});
    schema.add("deviations", deviations,
               {.default_value = "none",
                .unit = Unit::speed,
                .range = not_negative,
                .help = "Those of u, v and w, in place of intensity."});
    schema.add("correlations", correlations,
               {.default_value = "[0, 0, 0]",
                .range = {-1, 1},
                .help = "The shear stresses uv, uw and vw, each over its two deviations."});
    schema.add("length", length,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "How far an eddy reaches from its centre along each axis. auto is D."});
    schema.add(
        "divergence_free", divergence_free,
        {.default_value = "true",
         .help =
             "Each eddy is a vortex, as a resolved wake needs. false gives the blobs of velocity of Jarrin et al."});
    schema.add("seed", seed, {.default_value = "1", .range = {0, 1e9}, .help = "Chooses the eddies."});
  }
};

// The eddies that can reach one cube of the lattice, relative to its corner and in units of its side.
struct Neighbours {
  static constexpr std::size_t size = 32;  // 27, and empty ones to fill the vectors

  Vec3 cube{infinity, 0, 0};
  std::array<std::array<float, size>, 3> centres{};
  std::array<std::array<float, size>, 3> signs{};

  void find(const Vec3& wanted, std::uint64_t stream) {
    cube = wanted;
    for (std::size_t eddy = 0; eddy < 27; ++eddy) {
      const std::array<int, 3> offset{static_cast<int>(eddy % 3) - 1, static_cast<int>(eddy / 3 % 3) - 1,
                                      static_cast<int>(eddy / 9) - 1};
      std::uint64_t bits = stream;
      for (int axis = 0; axis < 3; ++axis) {
        bits = split_mix(bits + golden_increment +
                         static_cast<std::uint64_t>(static_cast<std::int64_t>(cube[axis]) + offset[axis]));
      }
      for (std::size_t axis = 0; axis < 3; ++axis, bits >>= 21U) {
        centres[axis][eddy] = static_cast<float>(offset[axis]) + static_cast<float>(bits & 0xFFFFFU) / 0x100000;
        signs[axis][eddy] = (bits & 0x100000U) != 0 ? 1 : -1;
      }
    }
  }

  // Each component has a variance of (256 / 315)^3, the integral of the shape's square.
  [[nodiscard, gnu::always_inline]] Vec3 sum(const Vec3& place) const {
    const std::array at{static_cast<float>(place.x), static_cast<float>(place.y), static_cast<float>(place.z)};
    float u = 0;
    float v = 0;
    float w = 0;
#pragma omp simd reduction(+ : u, v, w)
    for (std::size_t eddy = 0; eddy < size; ++eddy) {
      const auto along = [&](std::size_t axis) {
        const float inside = 1 - square(at[axis] - centres[axis][eddy]);
        return (inside + std::abs(inside)) / 2;
      };
      const float shape = square(along(0) * along(1) * along(2));
      u += shape * signs[0][eddy];
      v += shape * signs[1][eddy];
      w += shape * signs[2][eddy];
    }
    return {u, v, w};
  }

  // The sum of grad(shape) x (weights signs). Each derivative has a variance of (256 / 105) (256 / 315)^2.
  [[nodiscard, gnu::always_inline]] Vec3 sum_curls(const Vec3& place, const std::array<float, 3>& weights) const {
    const std::array at{static_cast<float>(place.x), static_cast<float>(place.y), static_cast<float>(place.z)};
    float u = 0;
    float v = 0;
    float w = 0;
#pragma omp simd reduction(+ : u, v, w)
    for (std::size_t eddy = 0; eddy < size; ++eddy) {
      const auto arm = [&](std::size_t axis) { return at[axis] - centres[axis][eddy]; };
      const auto along = [&](std::size_t axis) {
        const float inside = 1 - square(arm(axis));
        return (inside + std::abs(inside)) / 2;
      };
      const auto strength = [&](std::size_t axis) { return weights[axis] * signs[axis][eddy]; };
      const float common = -4 * along(0) * along(1) * along(2);
      const float slope_x = common * arm(0) * along(1) * along(2);
      const float slope_y = common * along(0) * arm(1) * along(2);
      const float slope_z = common * along(0) * along(1) * arm(2);
      u += slope_y * strength(2) - slope_z * strength(1);
      v += slope_z * strength(0) - slope_x * strength(2);
      w += slope_x * strength(1) - slope_y * strength(0);
    }
    return {u, v, w};
  }
};

// Turns places, in units of the lattice, into the sum of the eddies there: vortices if they have weights.
WAKELOOM_VECTORISED void sum_eddies(std::span<Vec3> places, std::uint64_t stream,
                                    const std::optional<std::array<float, 3>>& weights) {
  std::array<Neighbours, 8> recent;  // by the parities of their cubes, since a batch crosses the same faces often
  for (Vec3& place : places) {
    if (!(dot(place, place) < 1e30)) continue;  // a wake that has diverged, and will say so
    const Vec3 cube{std::floor(place.x), std::floor(place.y), std::floor(place.z)};
    const auto parity = [](double index) { return static_cast<std::size_t>(static_cast<std::int64_t>(index) & 1); };
    Neighbours& neighbours = recent[parity(cube.x) + 2 * parity(cube.y) + 4 * parity(cube.z)];
    if (cube != neighbours.cube) neighbours.find(cube, stream);
    place = weights ? neighbours.sum_curls(place - cube, *weights) : neighbours.sum(place - cube);
  }
}

using Rows = std::array<Vec3, 3>;  // of a matrix

Vec3 times(const Rows& rows, const Vec3& vector) {
  return {dot(rows[0], vector), dot(rows[1], vector), dot(rows[2], vector)};
}

// What turns the sum over a lattice into turbulence with given Reynolds stresses. All is in the wind's axes.
struct EddyShape {
  Rows to_lattice{Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};  // from a place over the eddies' length
  Rows to_velocity{};                                            // m/s
  std::optional<std::array<float, 3>> weights{};                 // of a vortex's components
};

// The Cholesky factor of the stresses mixes the components (Jarrin et al. 2006).
EddyShape blobs(const Vec3& given, const Vec3& correlations) {
  const Vec3 deviations = std::pow(315.0 / 256, 1.5) * given;
  const auto [uv, uw, vw] = correlations;
  const double second = std::sqrt(1 - square(uv));
  const double mixed = (vw - uv * uw) / second;
  const double third = 1 - square(uw) - square(mixed);
  if (!(third >= 0)) throw KeyError("correlations", "no turbulence has these three together; make them smaller");
  return {.to_velocity = {Vec3{deviations.x, 0, 0}, deviations.y * Vec3{uv, second, 0},
                          deviations.z * Vec3{uw, mixed, std::sqrt(third)}}};
}

// The lattice lies along the principal axes of the stresses (Poletto et al. 2013). Round vortices can give no stress
// that exceeds the other two together. Beyond that they are stretched along its axis, with their velocity, which keeps
// them free of divergence. None if they would be over ten times as long as wide.
std::optional<EddyShape> vortices(const Vec3& deviations, const Vec3& correlations) {
  const auto [uv, uw, vw] = correlations;
  const Eigen::Vector3d scales(deviations.x, deviations.y, deviations.z);
  const Eigen::Matrix3d stresses =
      scales.asDiagonal() * Eigen::Matrix3d{{1, uv, uw}, {uv, 1, vw}, {uw, vw, 1}} * scales.asDiagonal();
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> principal(stresses);
  const Eigen::Array3d normal = principal.eigenvalues().array().max(0);  // rising
  if (normal[2] > 100 * (normal[0] + normal[1])) return std::nullopt;
  const double stretch = normal[2] > normal[0] + normal[1] ? std::sqrt(normal[2] / (normal[0] + normal[1])) : 1;
  const Eigen::Array3d lengths = Eigen::Array3d(1, 1, stretch) / std::cbrt(stretch);
  const Eigen::Array3d in_lattice = normal / lengths.square();
  constexpr double variance = 256.0 / 105 * square(256.0 / 315);
  const Eigen::Array3f weights = ((in_lattice.sum() / 2 - in_lattice).max(0) / variance).sqrt().cast<float>();
  EddyShape shape{.weights = std::array{weights[0], weights[1], weights[2]}};
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      shape.to_lattice[row][column] = principal.eigenvectors()(column, row) / lengths[row];
      shape.to_velocity[row][column] = principal.eigenvectors()(row, column) * lengths[column];
    }
  }
  return shape;
}

// The synthetic eddy method: a sum of eddies of random places and signs, which the mean wind carries.
//
// Here each cube of an endless lattice holds one eddy, drawn from a hash of the cube's indices. So the turbulence has
// no box to leave, no end, and no state.
class SyntheticEddies final : public Profile {
 public:
  explicit SyntheticEddies(const SyntheticEddiesParams& params)
      : Profile(params), params_(params), axes_(params.direction.angle()) {
    if (params.intensity.has_value() == params.deviations.has_value())
      throw KeyError("intensity", "give either this or deviations");
    const Vec3 deviations = params.deviations.value_or(params.intensity.value_or(0) * params.speed * Vec3{1, 1, 1});
    blobs_ = blobs(deviations, params.correlations);
    if (!params.divergence_free) return;
    const auto found = vortices(deviations, params.correlations);
    if (!found) {
      throw KeyError("deviations",
                     "no flow without divergence fluctuates so nearly along one line; give the others at least a tenth "
                     "of the largest, or set divergence_free to false");
    }
    vortices_ = *found;
  }

  void attach(const InflowSite& site) override {
    Profile::attach(site);
    origin_ = site.centre;
    length_ = params_.length.value_or(site.diameter);
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    const EddyShape& shape = params_.divergence_free ? vortices_ : blobs_;
    background(points, time, velocity);
    thread_local std::vector<Vec3> sums;
    sums.resize(points.size());
    for (std::size_t index = 0; index < points.size(); ++index) {
      sums[index] = times(shape.to_lattice,
                          1 / length_ * (axes_.from_case(points[index] - origin_) - Vec3{params_.speed * time, 0, 0}));
    }
    sum_eddies(sums, stream_, shape.weights);
    for (std::size_t index = 0; index < points.size(); ++index)
      velocity[index] += axes_.to_case(times(shape.to_velocity, sums[index]));
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] bool steady() const override { return false; }

  // A restart goes on in its run's eddies, however a later release derives them from the seed. A checkpoint that does
  // not say which kind they are has blobs.
  void keep(Archive& archive) override {
    if (archive.restores()) params_.divergence_free = false;
    archive("random_stream", stream_).if_present("divergence_free", params_.divergence_free);
  }

 private:
  SyntheticEddiesParams params_;
  // A cube's index is added to this, so streams that lie close together would hold the same eddies, shifted downwind.
  std::uint64_t stream_ = 1 + split_mix(static_cast<std::uint64_t>(params_.seed) - 1);
  WindAxes axes_;
  EddyShape blobs_;
  EddyShape vortices_;
  Vec3 origin_;
  double length_ = 1;  // m
};

}  // namespace

Module synthetic_eddies() {
  return describe<Inflow, SyntheticEddies, SyntheticEddiesParams>(
      "synthetic_eddies", "Turbulence with given Reynolds stresses, as a sum of eddies of one size.");
}

}  // namespace wakeloom::modules::inflow
