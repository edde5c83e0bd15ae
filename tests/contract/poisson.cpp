#include "framework/interfaces/poisson.hpp"

#include <fmt/format.h>

#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

std::vector<std::string> unbounded_solvers() {
  std::vector<std::string> names = modules_under_test(Poisson::kind);
  std::erase_if(names, [](const std::string& name) { return make<Poisson>(name)->periodic(); });
  return names;
}

// The largest error of the velocity of psi = exp(-r^2) along z, with so many cells from the middle to a face.
double blob_error(const std::string& solver, const Kernel& kernel, int half) {
  const auto vorticity = [](const Vec3& x) { return Vec3{0, 0, (6 - 4 * dot(x, x)) * std::exp(-dot(x, x))}; };
  const auto velocity = [](const Vec3& x) { return 2 * std::exp(-dot(x, x)) * Vec3{-x.y, x.x, 0}; };
  const Grid grid{.origin = {}, .cell_size = 4.4 / half};
  Field result;
  result.reset(centred(half));
  Boundaries boundaries;
  const auto poisson = make<Poisson>(solver);
  // This flow has died out at the faces, so it is periodic as well.
  if (poisson->periodic()) {
    boundaries.low.fill(Face::periodic);
    boundaries.high = boundaries.low;
    boundaries.nodes = result.box();
  }
  poisson->solver(kernel, grid.cell_size, boundaries)
      ->solve(field_of(result.box(), [&](const Node& node) { return vorticity(grid.local(node)); }), Solution::velocity,
              result);
  return largest_error(result, centred(half / 2), [&](const Node& node) { return velocity(grid.local(node)); });
}

double observed_order(const std::string& solver, const Kernel& kernel, int coarsest) {
  const std::array errors{blob_error(solver, kernel, coarsest), blob_error(solver, kernel, coarsest + 4),
                          blob_error(solver, kernel, coarsest + 8)};
  CHECK(errors[1] < errors[0]);
  return std::log(errors[1] / errors[2]) / std::log((coarsest + 8.0) / (coarsest + 4));
}

}  // namespace

TEST_CASE("each solver equals the direct sum, on boxes of odd shapes with missing tiles" * contract("[poisson]")) {
  const Grid grid{.origin = {}, .cell_size = 0.7};
  const auto kernel = make<Kernel>("{type: gaussian, order: 2}");
  const double sigma = kernel->smoothing() * grid.cell_size;
  for (const std::string& name : unbounded_solvers()) {
    const auto poisson = make<Poisson>(name);
    const auto solver = poisson->solver(*kernel, grid.cell_size, {});
    for (const Box& box :
         {Box{{-19, 3, -7}, {22, 20, 8}}, Box{{0, 0, 15}, {12, 37, 48}}, Box{{-19, 3, -7}, {22, 20, 8}}}) {
      CAPTURE(name);
      Random random(6);
      const Box inner = box.grown(-4);
      const std::vector<Node> nodes{inner.low, {inner.high[0] - 1, inner.high[1] - 1, inner.high[2] - 1}};
      const std::vector<Vec3> values{random.vector(1), random.vector(1)};
      Field vorticity;
      vorticity.reset(inner, std::vector<Box>{{nodes[0], {nodes[0][0] + 1, nodes[0][1] + 1, nodes[0][2] + 1}},
                                              {nodes[1], inner.high}});
      fill(vorticity, [&](const Node& node) {
        return (node == nodes[0] ? values[0] : Vec3{}) + (node == nodes[1] ? values[1] : Vec3{});
      });
      for (const Solution solution : {Solution::stream_function, Solution::velocity}) {
        const auto direct = [&](const Node& node) {
          Vec3 sum;
          for (std::size_t source = 0; source < nodes.size(); ++source) {
            const Vec3 arm = grid.local(node) - grid.local(nodes[source]);
            const KernelValues shape = kernel->at(norm(arm) / sigma);
            sum += solution == Solution::velocity ? shape.velocity / cube(sigma) * cross(values[source], arm)
                                                  : shape.stream / sigma * values[source];
          }
          return cube(grid.cell_size) / (4 * pi) * sum;
        };
        Field result;
        result.reset(box);
        solver->solve(vorticity, solution, result);
        // The peaks are about 0.02 and 0.005. A spectral derivative rings a little beside a single node's source.
        // The far field of the other solvers has a tolerance of 1e-4.
        const double stream_tolerance = name == "hockney" ? 2e-8 : 4e-6;
        CHECK(largest_error(result, box, direct) < (solution == Solution::velocity ? 1e-4 : stream_tolerance));
      }
    }
  }
}

TEST_CASE("each solver converges to an exact flow at a Gaussian's order" * contract("[poisson]")) {
  for (const std::string& name : modules_under_test(Poisson::kind)) {
    for (int order = 2; order <= 10; order += 2) {
      INFO(name << ", order " << order);
      // Low orders need fine cells to show their order, and high ones coarse cells to stay above rounding. The next
      // term of the error is still a share (sigma k)^2 of the first.
      const auto kernel = make<Kernel>(fmt::format("{{type: gaussian, order: {}}}", order));
      CHECK(observed_order(name, *kernel, order <= 6 ? 32 : 24) == within(order, 0.2));
    }
  }
}

TEST_CASE("each other kernel converges at its order" * contract("[kernel]")) {
  std::vector<std::string> names = module_names(Kernel::kind);
  std::erase(names, "gaussian");
  for (const int order : {2, 6, 8}) names.push_back(fmt::format("{{type: finite_difference, order: {}}}", order));
  for (const std::string& name : names) {
    CAPTURE(name);
    const auto kernel = make<Kernel>(name);
    const std::optional<int> order = kernel->order();
    if (!order) {
      // Faster than any power: a factor of 1.5 in the cells gains what order 14 would.
      CHECK(blob_error("hockney", *kernel, 12) < blob_error("hockney", *kernel, 8) / 300);
    } else if (*order == 1) {
      // sigma^2 log(sigma), which is between the orders.
      CHECK(observed_order("hockney", *kernel, 32) == within(1.5, 0.33));
    } else {
      CHECK(observed_order("hockney", *kernel, *order <= 2 ? 32 : 12) == within(*order, 0.15));
    }
  }
}

}  // namespace wakeloom::test
