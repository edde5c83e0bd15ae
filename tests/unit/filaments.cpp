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

TEST_CASE("merging a sheet's rows keeps the impulse of its rings") {
  Sheet sheet(1, 1, 2);
  constexpr std::size_t rows = 41;
  for (std::size_t row = 0; row < rows; ++row) {
    const double angle = 0.2 * static_cast<double>(row);
    sheet.add_row(std::array{Vec3{angle, 0, 0}, Vec3{angle, std::cos(angle), std::sin(angle)}}, angle);
    sheet.rings(row + 1, 0)[0] = 1 + std::sin(3 * angle) / 2;
  }
  const auto impulse = [&] {
    double sum = 0;
    std::vector<Vec3> sags;
    for (std::size_t row = 1; row < sheet.rows(); ++row) {
      sheet.find_sags(row - 1, 0, 2, sags);
      const Vec3 corner =
          lerp(sheet.node(row - 1, 0, 1), sheet.node(row, 0, 1), 0.5) + (sags.empty() ? Vec3{} : sags[1]);
      sum += sheet.rings(row, 0)[0] * cross(sheet.node(row - 1, 0, 1) - sheet.node(row, 0, 1), corner).x / 2;
    }
    return sum;
  };
  const double before = impulse();
  std::vector<std::size_t> odd;
  for (std::size_t row = 3; row + 3 < rows; row += 2) odd.push_back(row);
  sheet.merge_across(odd);
  CHECK(sheet.rows() == rows - odd.size());
  CHECK(impulse() == within(before, 0.001));  // the chords alone would lose 2 %
}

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
  make<LiftingBody>("filament_lattice")->lay_surface(pose);
  Lattice lattice(pose, {}, 0.05, 2);
  Random random(3);
  std::vector<double> loads(pose.rings());
  std::vector<Segment> segments;
  for (int step = 0; step < 6; ++step) {
    lattice.move_blades(pose);
    for (std::size_t index = 0; index < lattice.sheet().state().size(); index += 3)
      lattice.sheet().state()[value_register][index] += 1;
    lattice.release(step);
    if (step == 0) continue;
    for (double& load : loads) load = random.between(-1, 1);
    lattice.shed(loads);
  }

  SUBCASE("what flows into a node flows out") {
    std::vector<Segment> all;
    lattice.append_rows(0, 3, all);
    lattice.sheet().drop_rows(3);
    lattice.append_from(0, 1, all);
    for (const Segment& probe : all) {
      double net = 0;
      for (const Segment& segment : all) {
        net += segment.circulation * ((segment.to == probe.to ? 1 : 0) - (segment.from == probe.to ? 1 : 0));
      }
      CHECK(std::abs(net) < 1e-12);
    }
  }

  SUBCASE("the induction is exact for any new circulation") {
    const std::vector<Vec3>& points = pose.surface.points;
    Induction induction{std::vector<Vec3>(points.size()), {}};
    lattice.append_from(0, 1, segments);
    add_induced_velocity(segments, points, induction.base);
    lattice.separate_newest(points, induction);
    for (double& load : loads) load = random.between(-1, 1);
    lattice.shed(loads);
    segments.clear();
    lattice.append_from(0, 1, segments);
    for (std::size_t point = 0; point < points.size(); ++point) {
      const Vec3 predicted = induction.at(point, loads);
      CHECK(norm(predicted - velocity_at(segments, points[point])) < 1e-10);
    }
  }
}

}  // namespace wakeloom::test
