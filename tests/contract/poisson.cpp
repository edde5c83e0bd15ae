#include "framework/interfaces/poisson.hpp"

#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {

TEST_CASE("each solver equals the direct sum, on boxes of odd shapes with missing tiles") {
  const Grid grid{.origin = {}, .cell_size = 0.7};
  const auto kernel = make<Kernel>("{type: gaussian, order: 2}");
  const double sigma = kernel->smoothing() * grid.cell_size;
  for (const std::string& name : module_names(Poisson::kind)) {
    const auto solver = make<Poisson>(name)->solver(*kernel, grid.cell_size);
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
        CHECK(largest_error(result, box, direct) < (solution == Solution::velocity ? 1e-4 : 2e-8));
      }
    }
  }
}

TEST_CASE("each solver converges to an exact flow at its kernel's order") {
  // psi = exp(-r^2) along z.
  const auto vorticity = [](const Vec3& x) { return Vec3{0, 0, (6 - 4 * dot(x, x)) * std::exp(-dot(x, x))}; };
  const auto velocity = [](const Vec3& x) { return 2 * std::exp(-dot(x, x)) * Vec3{-x.y, x.x, 0}; };
  for (const std::string& name : module_names(Poisson::kind)) {
    for (int order = 2; order <= 10; order += 2) {
      CAPTURE(order);
      const auto kernel = make<Kernel>("{type: gaussian, order: " + std::to_string(order) + "}");
      // Low orders need fine cells to show their order, and high ones coarse cells to stay above rounding.
      const int coarsest = order <= 6 ? 32 : 24;
      std::vector<double> errors;
      for (const int half : {coarsest, coarsest + 4, coarsest + 8}) {
        const Grid grid{.origin = {}, .cell_size = 4.4 / half};
        Field result;
        result.reset(centred(half));
        make<Poisson>(name)
            ->solver(*kernel, grid.cell_size)
            ->solve(field_of(result.box(), [&](const Node& node) { return vorticity(grid.local(node)); }),
                    Solution::velocity, result);
        errors.push_back(
            largest_error(result, centred(half / 2), [&](const Node& node) { return velocity(grid.local(node)); }));
      }
      CHECK(errors[1] < errors[0]);
      // The next term of the error is still a share (sigma k)^2 of the first.
      CHECK(std::log(errors[1] / errors[2]) / std::log((coarsest + 8.0) / (coarsest + 4)) == within(order, 0.2));
    }
  }
}

}  // namespace wakeloom::test
