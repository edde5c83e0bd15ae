#include "framework/interfaces/filter.hpp"

#include "framework/backend/host/host_mesh.hpp"
#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr Grid grid{.origin = {}, .cell_size = 0.15};

Vec3 solenoidal(const Node& node) {
  const Vec3 x = grid.local(node);
  return std::exp(-dot(x, x)) * cross({1, 2, 0}, x);
}

Vec3 gradient(const Node& node) {
  const Vec3 x = grid.local(node);
  return std::exp(-dot(x, x)) * x;
}

void apply(const std::string& yaml, Field& vorticity, const Field& filaments = {}) {
  const auto kernel = make<Kernel>("gaussian");
  const auto solver = make<Poisson>("hockney")->solver(*kernel, grid.cell_size, {});
  Field first;
  Field second;
  HostMesh backend({grid.cell_size});
  make<Filter>(yaml)->apply(vorticity, {grid, {}, 4, filaments, {}, backend, *solver, {&first, &second}});
}

std::pair<Vec3, Vec3> circulation_and_impulse(const Field& field) {
  std::pair<Vec3, Vec3> sums;
  for_each_node(field.box(), [&](const Node& node) {
    sums.first += cube(grid.cell_size) * field.at(node);
    sums.second += cube(grid.cell_size) / 2 * cross(grid.local(node), field.at(node));
  });
  return sums;
}

}  // namespace

TEST_CASE("each filter leaves a clean field nearly as it is" * contract("[filter]")) {
  for (const std::string& name : module_names(Filter::kind)) {
    CAPTURE(name);
    Field vorticity = field_of(centred(26), solenoidal);
    apply(name, vorticity);
    CHECK(largest_error(vorticity, vorticity.box(), solenoidal) < 3e-3);
  }
}

TEST_CASE("reprojection removes a gradient, counting the filaments' divergence too") {
  Field vorticity = field_of(centred(26), [](const Node& node) { return solenoidal(node) + gradient(node); });
  apply("reprojection", vorticity);
  CHECK(largest_error(vorticity, vorticity.box(), solenoidal) < 3e-3);  // of a gradient that peaks at 0.43

  const auto continued = [](const Node& node) { return solenoidal(node) - gradient(node); };
  vorticity = field_of(centred(26), continued);
  apply("reprojection", vorticity, field_of(centred(26), gradient));
  CHECK(largest_error(vorticity, vorticity.box(), continued) < 1e-3);
}

TEST_CASE("the magnitude filter removes weak nodes, and keeps circulation and impulse") {
  Field vorticity =
      field_of(centred(20), [](const Node& node) { return solenoidal(node) + Vec3{0, 0, node[0] > 9 ? 1e-3 : 0}; });
  const auto before = circulation_and_impulse(vorticity);
  apply("{type: magnitude, threshold: 0.05}", vorticity);
  const auto after = circulation_and_impulse(vorticity);
  CHECK(vorticity.at({16, 0, 0}) == Vec3{});
  CHECK(norm(after.first - before.first) < 1e-5 * norm(before.first));
  CHECK(norm(after.second - before.second) < 1e-6 * norm(before.second));
}

}  // namespace wakeloom::test
