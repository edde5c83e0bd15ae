#include "framework/filaments/segments.hpp"

#include "framework/core/errors.hpp"
#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

constexpr std::size_t lanes = 16;

// Double precision, because the denominator cancels beside a segment, and a tip panel's control point lies there.
WAKELOOM_VECTORISED void add_for_lanes(std::span<const Segment> segments, std::span<const Vec3> points,
                                       std::span<Vec3> velocity) {
  std::array<std::array<double, lanes>, 3> at{};
  std::array<std::array<double, lanes>, 3> sum{};
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    for (int axis = 0; axis < 3; ++axis) at[axis][lane] = points[std::min(lane, points.size() - 1)][axis];
  }
  for (const Segment& segment : segments) {
    const double core = square(segment.core_radius);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Vec3 point{at[0][lane], at[1][lane], at[2][lane]};
      const Vec3 first = point - segment.from;
      const Vec3 second = point - segment.to;
      const double a = std::sqrt(dot(first, first) + core);
      const double b = std::sqrt(dot(second, second) + core);
      const double denominator = a * b * (a * b + dot(first, second) + core);
      const Vec3 induced = (segment.circulation * (a + b) / denominator) * cross(first, second);
      sum[0][lane] += induced.x;
      sum[1][lane] += induced.y;
      sum[2][lane] += induced.z;
    }
  }
  for (std::size_t lane = 0; lane < points.size(); ++lane) {
    velocity[lane] += Vec3{sum[0][lane], sum[1][lane], sum[2][lane]} / (4 * pi);
  }
}

std::size_t pieces(const Segment& segment, double spacing) {
  const double count = std::ceil(norm(segment.to - segment.from) / spacing);
  const bool sane = count < 1e4 && std::isfinite(segment.circulation);
  if (!sane) throw Diverged("a filament of the near wake is not finite, or thousands of cells long");
  return static_cast<std::size_t>(count);
}

}  // namespace

void add_induced_velocity(std::span<const Segment> segments, std::span<const Vec3> points, std::span<Vec3> velocity) {
  const auto add_batch = [&](std::size_t batch) {
    const std::size_t first = batch * lanes;
    const std::size_t count = std::min(lanes, points.size() - first);
    add_for_lanes(segments, points.subspan(first, count), velocity.subspan(first, count));
  };
  const std::size_t batches = (points.size() + lanes - 1) / lanes;
  constexpr std::size_t worth_a_task = 256;
  if (segments.size() >= worth_a_task) {
    parallel_for(batches, add_batch);
  } else {
    for (std::size_t batch = 0; batch < batches; ++batch) add_batch(batch);
  }
}

void to_particles(std::span<const Segment> segments, double spacing, Particles& particles) {
  std::size_t count = 0;
  for (const Segment& segment : segments) count += pieces(segment, spacing);
  particles.reset_in_chunks(count);
  const auto positions = particles.write_positions();
  const auto strengths = particles.write_strengths();
  std::size_t index = 0;
  for (const Segment& segment : segments) {
    const std::size_t parts = pieces(segment, spacing);
    const Vec3 piece = (segment.to - segment.from) / static_cast<double>(std::max<std::size_t>(parts, 1));
    for (std::size_t part = 0; part < parts; ++part, ++index) {
      set(positions, index, segment.from + (static_cast<double>(part) + 0.5) * piece);
      set(strengths, index, segment.circulation * piece);
    }
  }
}

}  // namespace wakeloom
