#include "framework/mesh/vorticity_rate.hpp"
#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Node moved(Node node, int axis, int nodes) {
  node[axis] += nodes;
  return node;
}

Field high_pass(const Field& field) {
  return field_of(field.box().grown(1), [&](const Node& node) {
    Vec3 value = field.at(node);
    for_each_node(centred(1), [&](const Node& d) {
      const double weight = (2 - std::abs(d[0])) * (2 - std::abs(d[1])) * (2 - std::abs(d[2])) / 64.0;
      value -= weight * field.at({node[0] + d[0], node[1] + d[1], node[2] + d[2]});
    });
    return value;
  });
}

// The plain reference for the module rvm.
class PlainRvm {
 public:
  PlainRvm(const Field& vorticity, const Field& velocity, double cell_size)
      : small_(high_pass(high_pass(vorticity))), velocity_(velocity), cell_size_(cell_size) {}

  Vec3 operator()(const Node& node) const {
    Vec3 rate;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        for (const int side : {-1, 1}) {
          const Node next = moved(node, j, side);
          const double flux = (viscosity(node) + viscosity(next)) / 2 * (small_.at(next)[i] - small_.at(node)[i]);
          rate[i] += flux / square(cell_size_);
          rate[i] += i == j ? flux / square(cell_size_)
                            : side * viscosity(next) * slope(small_, next, j, i) / (2 * cell_size_);
        }
      }
    }
    return rate;
  }

 private:
  [[nodiscard]] double slope(const Field& field, const Node& node, int component, int axis) const {
    return (field.at(moved(node, axis, 1))[component] - field.at(moved(node, axis, -1))[component]) / (2 * cell_size_);
  }

  [[nodiscard]] double viscosity(const Node& node) const {
    double sum = 0;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) sum += square((slope(velocity_, node, i, j) + slope(velocity_, node, j, i)) / 2);
    }
    return 0.0476 * square(cell_size_) * std::sqrt(2 * sum);
  }

  Field small_;
  const Field& velocity_;
  double cell_size_;
};

// What the model adds to the rate without it.
Field model_rate(const std::string& name, const Field& vorticity, const Field& velocity, double cell_size) {
  Field with;
  Field without;
  VorticityRate(cell_size, 0, *make<SubGridModel>(name)).evaluate(vorticity, velocity, with);
  VorticityRate(cell_size, 0, *make<SubGridModel>("none")).evaluate(vorticity, velocity, without);
  return field_of(vorticity.box(), [&](const Node& node) { return with.at(node) - without.at(node); });
}

}  // namespace

TEST_CASE("stretching and diffusion are of fourth order") {
  const auto velocity = [](const Vec3& x) { return Vec3{std::sin(x.y), std::cos(x.z), std::sin(x.x + x.y)}; };
  const auto vorticity = [](const Vec3& x) { return Vec3{std::cos(x.z), std::sin(x.x), std::cos(x.y)}; };
  const auto exact = [&](const Vec3& x) {
    const Vec3 omega = vorticity(x);
    return Vec3{omega.y * std::cos(x.y), -omega.z * std::sin(x.z), (omega.x + omega.y) * std::cos(x.x + x.y)} -
           0.5 * omega;
  };
  std::vector<double> errors;
  for (const int half : {4, 8, 16}) {
    const Grid grid{.origin = {}, .cell_size = 3.0 / half};
    const auto on_mesh = [&](const auto& flow) {
      return field_of(centred(half + 2), [&](const Node& node) { return flow(grid.local(node)); });
    };
    Field rate;
    VorticityRate(grid.cell_size, 0.5, *make<SubGridModel>("none"))
        .evaluate(on_mesh(vorticity), on_mesh(velocity), rate);
    errors.push_back(largest_error(rate, centred(half), [&](const Node& node) { return exact(grid.local(node)); }));
  }
  CHECK(std::log2(errors[0] / errors[1]) == within(4, 0.07));
  CHECK(std::log2(errors[1] / errors[2]) == within(4, 0.07));
}

TEST_CASE("sub-grid models") {
  Random random(7);
  const Box box{{-9, -6, 3}, {12, 19, 20}};
  const Box inner = box.grown(-4);
  const Field vorticity =
      field_of(box, [&](const Node& node) { return inner.contains(node) ? random.vector(1) : Vec3{}; });
  const Field velocity = field_of(box, [&](const Node&) { return random.vector(1); });

  SUBCASE("keep circulation and never add enstrophy") {
    for (const std::string& name : module_names(SubGridModel::kind)) {
      CAPTURE(name);
      const Field rate = model_rate(name, vorticity, velocity, 0.5);
      Vec3 circulation;
      double production = 0;
      for_each_node(box, [&](const Node& node) {
        circulation += rate.at(node);
        production += dot(rate.at(node), vorticity.at(node));
      });
      CHECK(norm(circulation) < 1e-4);
      CHECK(production <= 0);
    }
  }

  SUBCASE("rvm equals its plain reference") {
    CHECK(largest_error(model_rate("rvm", vorticity, velocity, 0.5), box.grown(-2),
                        PlainRvm(vorticity, velocity, 0.5)) < 1e-5);
  }
}

}  // namespace wakeloom::test
