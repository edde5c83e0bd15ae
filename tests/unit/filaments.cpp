#include <algorithm>

#include "framework/filaments/lattice.hpp"
#include "framework/interfaces/body.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Vec3 velocity_at(std::span<const Segment> segments, const Vec3& point) {
  Vec3 velocity;
  add_induced_velocity(segments, {&point, 1}, {&velocity, 1});
  return velocity;
}

}  // namespace

TEST_CASE("a segment's velocity is the integral of its kernel") {
  Random random(2);
  for (int trial = 0; trial < 20; ++trial) {
    const Segment segment{random.vector(1), random.vector(1), random.between(-2, 2), random.between(0.05, 0.5)};
    const Vec3 point = random.vector(1);
    constexpr int pieces = 20000;
    Vec3 sum;
    for (int piece = 0; piece < pieces; ++piece) {
      const Vec3 arm = point - lerp(segment.from, segment.to, (piece + 0.5) / pieces);
      sum += cross(segment.to - segment.from, arm) / std::pow(dot(arm, arm) + square(segment.core_radius), 1.5);
    }
    CHECK(norm(velocity_at({&segment, 1}, point) - segment.circulation / (4 * pi * pieces) * sum) < 1e-7);
  }
  const Segment line{{0, 0, -1e3}, {0, 0, 1e3}, 2 * pi, 1e-4};
  CHECK(velocity_at({&line, 1}, {2, 0, 0}).y == within(0.5, 1e-5));
  CHECK(norm(velocity_at({&line, 1}, {0, 0, 1})) == 0);
}

TEST_CASE("a lattice's vortex lines never end, also across a hand-over") {
  Pose pose;
  const auto wing = make<Body>("{type: wing, blade: {span: 4, chord: 1}, sections: 5}");
  wing->place(0, {}, pose);
  Lattice lattice({}, 0.05, 2);
  Random random(3);
  std::vector<SectionLoad> loads(5);
  std::vector<Segment> segments;
  for (int step = 0; step < 6; ++step) {
    lattice.move_blades(pose);
    for (std::size_t index = 0; index < lattice.state().size(); index += 3) lattice.state()[value_register][index] += 1;
    lattice.release(step);
    if (step == 0) continue;
    for (SectionLoad& load : loads) load.circulation = random.between(-1, 1);
    lattice.shed(loads);
  }

  SUBCASE("what flows into a node flows out") {
    std::vector<Segment> all;
    lattice.hand_over(3, all);
    CHECK(lattice.rows() == 3);
    lattice.segments(1, segments);
    all.insert(all.end(), segments.begin(), segments.end());
    for (const Segment& probe : all) {
      double net = 0;
      for (const Segment& segment : all) {
        net += segment.circulation * ((segment.to == probe.to ? 1 : 0) - (segment.from == probe.to ? 1 : 0));
      }
      CHECK(std::abs(net) < 1e-12);
    }
  }

  SUBCASE("the newest ring is what a unit of circulation adds") {
    const Vec3 point{0.3, 0.4, 0.2};
    lattice.segments(1, segments);
    const Vec3 before = velocity_at(segments, point);
    loads[2].circulation += 1;
    lattice.shed(loads);
    lattice.segments(1, segments);
    const Vec3 after = velocity_at(segments, point);
    lattice.newest_ring(2, segments);
    CHECK(norm(after - before - velocity_at(segments, point)) < 1e-12);
  }
}

}  // namespace wakeloom::test
