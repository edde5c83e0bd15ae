#include <fmt/ranges.h>

#include "framework/core/errors.hpp"
#include "framework/interfaces/poisson.hpp"

#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr std::array<std::pair<Face, Face>, 11> face_pairs{{{Face::open, Face::open},
                                                            {Face::periodic, Face::periodic},
                                                            {Face::symmetric, Face::open},
                                                            {Face::antisymmetric, Face::open},
                                                            {Face::open, Face::symmetric},
                                                            {Face::open, Face::antisymmetric},
                                                            {Face::symmetric, Face::symmetric},
                                                            {Face::antisymmetric, Face::antisymmetric},
                                                            {Face::symmetric, Face::antisymmetric},
                                                            {Face::antisymmetric, Face::symmetric},
                                                            {Face::periodic, Face::periodic}}};  // the last is flat

// A stream function that fits some boundaries: each component is a product of one factor for each axis. In cells.
struct Manufactured {
  Boundaries boundaries;
  Box box;
  std::string label;

  Manufactured(const std::array<std::size_t, 3>& pairs, bool regular)
      : label(fmt::format("faces {}, regular {}", fmt::join(pairs, " "), regular)) {
    boundaries.nodes_on_faces = regular;
    for (int axis = 0; axis < 3; ++axis) {
      std::tie(boundaries.low[axis], boundaries.high[axis]) = face_pairs[pairs[axis]];
      box.low[axis] = -9 - axis;
      box.high[axis] = box.low[axis] + (pairs[axis] == 10 ? 1 : boundaries.closed(axis) ? 14 + axis : 34);
      if (boundaries.low[axis] != Face::open) boundaries.nodes.low[axis] = box.low[axis];
      if (boundaries.high[axis] != Face::open) boundaries.nodes.high[axis] = box.high[axis];
    }
  }

  [[nodiscard]] double factor(int component, int axis, double place) const {
    const auto blob = [](double distance) { return std::exp(-square(distance / 4)); };
    const auto even = [&](Face face) { return (component == axis) == (face == Face::symmetric); };
    const Face low = boundaries.low[axis];
    const Face high = boundaries.high[axis];
    if (boundaries.flat(axis)) return 1;
    if (low == Face::periodic) return std::sin(2 * pi * place / box.size(axis) + component);
    if (low == Face::open && high == Face::open) return blob(place - box.low[axis] - 16.3);
    const double from_low = place - boundaries.low_plane(axis) / 2.0;
    const double from_high = boundaries.high_plane(axis) / 2.0 - place;
    if (high == Face::open) return blob(from_low - 3) + (even(low) ? 1 : -1) * blob(from_low + 3);
    if (low == Face::open) return blob(from_high - 3) + (even(high) ? 1 : -1) * blob(from_high + 3);
    const double angle = (low == high ? 2 : 1.5) * pi * from_low / (from_low + from_high);
    return even(low) ? std::cos(angle) : std::sin(angle);
  }

  [[nodiscard]] Vec3 stream_function(const Vec3& x) const {
    Vec3 psi{1, -0.7, 0.5};
    for (int component = 0; component < 3; ++component) {
      for (int axis = 0; axis < 3; ++axis) psi[component] *= factor(component, axis, x[axis]);
    }
    return psi;
  }

  // The velocity and the vorticity, by differences far finer than a cell.
  [[nodiscard]] std::pair<Vec3, Vec3> derivatives(const Node& node) const {
    constexpr double step = 1e-3;
    const Vec3 x = Grid{}.local(node);
    std::pair<Vec3, Vec3> result;
    for (int axis = 0; axis < 3; ++axis) {
      Vec3 unit;
      unit[axis] = 1;
      const Vec3 ahead = stream_function(x + step * unit);
      const Vec3 behind = stream_function(x - step * unit);
      result.first += cross(unit, ahead - behind) / (2 * step);
      result.second -= (ahead + behind - 2 * stream_function(x)) / square(step);
    }
    return result;
  }
};

// Each pair of faces on each axis, on both grids, beside seeded others.
std::vector<Manufactured> sample_of_boundaries() {
  Random random(11);
  std::vector<Manufactured> all;
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t pair = 0; pair < 2 * face_pairs.size(); ++pair) {
      std::array<std::size_t, 3> pairs{};
      for (std::size_t& other : pairs) other = static_cast<std::size_t>(random.between(0, face_pairs.size()));
      pairs[axis] = pair / 2;
      if (pairs != std::array<std::size_t, 3>{10, 10, 10}) all.emplace_back(pairs, pair % 2 == 1);
    }
  }
  return all;
}

}  // namespace

TEST_CASE("each solver gives an exact flow within any boundaries, or says why it cannot" * contract("[poisson]")) {
  const auto kernel = make<Kernel>("{type: gaussian, order: 10, smoothing: 1}");
  for (const std::string& name : modules_under_test(Poisson::kind)) {
    const auto poisson = make<Poisson>(name);
    int solved = 0;
    for (const Manufactured& flow : sample_of_boundaries()) {
      INFO(name << ", " << flow.label);
      std::unique_ptr<PoissonSolver> solver;
      try {
        solver = poisson->solver(*kernel, 1, flow.boundaries);
      } catch (const InputError& error) {
        CHECK(name != "hockney");
        CHECK(contains(error.what(), "hockney"));
        continue;
      }
      ++solved;
      const Field vorticity = field_of(flow.box, [&](const Node& node) { return flow.derivatives(node).second; });
      Field result;
      result.reset(flow.box);
      // The peaks are about 1.3 and 0.5, and the kernel smooths them by a few parts in ten thousand.
      solver->solve(vorticity, Solution::stream_function, result);
      CHECK(largest_error(result, flow.box,
                          [&](const Node& node) { return flow.stream_function(Grid{}.local(node)); }) < 1e-3);
      solver->solve(vorticity, Solution::velocity, result);
      CHECK(largest_error(result, flow.box, [&](const Node& node) { return flow.derivatives(node).first; }) < 1e-3);
    }
    CHECK(solved > 2);
  }
}

TEST_CASE("ghost layers continue a flow across any boundaries") {
  for (const Manufactured& flow : sample_of_boundaries()) {
    CAPTURE(flow.label);
    for (const Quantity quantity : {Quantity::vorticity, Quantity::velocity}) {
      const auto exact = [&](const Node& node) {
        return quantity == Quantity::velocity ? flow.derivatives(node).first : flow.derivatives(node).second;
      };
      Block block;
      field_of(flow.box, exact).read(flow.box.grown(3), quantity, block, flow.boundaries);
      double largest = 0;
      for_each_node(block.box(),
                    [&](const Node& node) { largest = std::max(largest, norm(block.at(node) - exact(node))); });
      CHECK(largest < 1e-5);
    }
  }
}

}  // namespace wakeloom::test
