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
};

// Turns places, in units of the lattice, into the sum of the eddies there.
WAKELOOM_VECTORISED void sum_eddies(std::span<Vec3> places, std::uint64_t stream) {
  std::array<Neighbours, 8> recent;  // by the parities of their cubes, since a batch crosses the same faces often
  for (Vec3& place : places) {
    if (!(dot(place, place) < 1e30)) continue;  // a wake that has diverged, and will say so
    const Vec3 cube{std::floor(place.x), std::floor(place.y), std::floor(place.z)};
    const auto parity = [](double index) { return static_cast<std::size_t>(static_cast<std::int64_t>(index) & 1); };
    Neighbours& neighbours = recent[parity(cube.x) + 2 * parity(cube.y) + 4 * parity(cube.z)];
    if (cube != neighbours.cube) neighbours.find(cube, stream);
    place = neighbours.sum(place - cube);
  }
}

// The synthetic eddy method of Jarrin et al. (2006), as Dufour et al. (2024) use it: a sum of eddies of random places
// and signs that the mean wind carries, which the Cholesky factor of the Reynolds stresses turns into a velocity.
//
// Here each cube of an endless lattice holds one eddy, drawn from a hash of the cube's indices. So the turbulence has
// no box to leave, no end, and no state.
class SyntheticEddies final : public Profile {
 public:
  explicit SyntheticEddies(const SyntheticEddiesParams& params)
      : Profile(params), params_(params), axes_(params.direction) {
    if (params.intensity.has_value() == params.deviations.has_value())
      throw KeyError("intensity", "give either this or deviations");
    const Vec3 deviations = std::pow(315.0 / 256, 1.5) *
                            params.deviations.value_or(params.intensity.value_or(0) * params.speed * Vec3{1, 1, 1});
    const auto [uv, uw, vw] = params.correlations;
    const double second = std::sqrt(1 - square(uv));
    const double mixed = (vw - uv * uw) / second;
    const double third = 1 - square(uw) - square(mixed);
    if (!(third >= 0)) throw KeyError("correlations", "no turbulence has these three together; make them smaller");
    factor_ = {Vec3{deviations.x, 0, 0}, deviations.y * Vec3{uv, second, 0},
               deviations.z * Vec3{uw, mixed, std::sqrt(third)}};
  }

  void attach(const InflowSite& site) override {
    Profile::attach(site);
    origin_ = site.centre;
    length_ = params_.length.value_or(site.diameter);
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    background(points, time, velocity);
    thread_local std::vector<Vec3> sums;
    sums.resize(points.size());
    for (std::size_t index = 0; index < points.size(); ++index) {
      sums[index] = 1 / length_ * (axes_.from_case(points[index] - origin_) - Vec3{params_.speed * time, 0, 0});
    }
    sum_eddies(sums, stream_);
    for (std::size_t index = 0; index < points.size(); ++index) {
      const Vec3& sum = sums[index];
      velocity[index] += axes_.to_case({dot(factor_[0], sum), dot(factor_[1], sum), dot(factor_[2], sum)});
    }
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] bool steady() const override { return false; }

  // A restart goes on in its run's eddies, however a later release derives them from the seed.
  void keep(Archive& archive) override { archive("random_stream", stream_); }

 private:
  SyntheticEddiesParams params_;
  // A cube's index is added to this, so streams that lie close together would hold the same eddies, shifted downwind.
  std::uint64_t stream_ = 1 + split_mix(static_cast<std::uint64_t>(params_.seed) - 1);
  WindAxes axes_;
  std::array<Vec3, 3> factor_;  // m/s, by rows
  Vec3 origin_;
  double length_ = 1;  // m
};

}  // namespace

Module synthetic_eddies() {
  return describe<Inflow, SyntheticEddies, SyntheticEddiesParams>(
      "synthetic_eddies", "Turbulence with given Reynolds stresses, without a file (Jarrin et al. 2006).");
}

}  // namespace wakeloom::modules::inflow
