#include "framework/interfaces/stretching.hpp"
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
  VorticityRate({cell_size}, *make<SubGridModel>(name)).evaluate(vorticity, velocity, with);
  VorticityRate({cell_size}, *make<SubGridModel>("none")).evaluate(vorticity, velocity, without);
  return field_of(vorticity.box(), [&](const Node& node) { return with.at(node) - without.at(node); });
}

}  // namespace

TEST_CASE("each form of stretching, with diffusion, has the order of its differences" * contract("[stretching]")) {
  const auto velocity = [](const Vec3& x) { return Vec3{std::sin(x.y), std::cos(x.z), std::sin(x.x + x.y)}; };
  std::vector<std::pair<std::string, bool>> forms{{"conservative", false}};
  for (const std::string& name : module_names(Stretching::kind)) forms.emplace_back(name, true);
  for (const auto& entry : forms) {
    const std::string& name = entry.first;
    const StretchingForm form = make<Stretching>(name)->form();
    // The conservative form needs the velocity's curl. Any other field tells the others apart.
    const auto vorticity = [&](const Vec3& x) {
      const double slope = std::cos(x.x + x.y);
      return form.conservative ? Vec3{slope + std::sin(x.z), -slope, -std::cos(x.y)}
                               : Vec3{std::cos(x.z), std::sin(x.x), std::cos(x.y)};
    };
    const auto exact = [&](const Vec3& x) {
      const Vec3 w = vorticity(x);
      const double slope = std::cos(x.x + x.y);
      const Vec3 classic{w.y * std::cos(x.y), -w.z * std::sin(x.z), (w.x + w.y) * slope};
      const Vec3 transposed{w.z * slope, w.x * std::cos(x.y) + w.z * slope, -w.y * std::sin(x.z)};
      return (1 - form.transposed) * classic + form.transposed * transposed - 0.5 * w -
             (form.conservative ? 0.5 * slope : 0) * Vec3{1, -1, 0};
    };
    for (int order = 2; order <= 8; order += 2) {
      INFO(name << ", order " << order);
      std::vector<double> errors;
      // High orders need coarse cells to stay above rounding.
      for (const double size : {0.08 * order, 0.07 * order, 0.06 * order}) {
        const Grid grid{.origin = {}, .cell_size = size};
        const int half = static_cast<int>(4 / size);
        const auto on_mesh = [&](const auto& flow) {
          return field_of(centred(half + 4), [&](const Node& node) { return flow(grid.local(node)); });
        };
        Field rate;
        VorticityRate({size, 0.5, order, form, {}, entry.second}, *make<SubGridModel>("none"))
            .evaluate(on_mesh(vorticity), on_mesh(velocity), rate);
        errors.push_back(largest_error(rate, centred(half), [&](const Node& node) { return exact(grid.local(node)); }));
      }
      CHECK(errors[1] < errors[0]);
      CHECK(std::log(errors[0] / errors[2]) / std::log(8. / 6) == within(order, 0.1));
    }
  }
}

TEST_CASE("each sub-grid model damps a wave in a simple shear as its formula says") {
  // With u = S y along x and omega = A sin(k x) along z, the strain rate is S everywhere.
  constexpr double cell_size = 0.5;
  constexpr double shear = 3;
  constexpr double wavenumber = 1.1;  // a cell
  const Field velocity =
      field_of(centred(12), [](const Node& node) { return Vec3{shear * cell_size * node[1], 0, 0}; });
  const auto wave = [](const Node& node) { return Vec3{0, 0, 0.01 * std::sin(wavenumber * node[0])}; };
  const double laplacian = square(2 * std::sin(wavenumber / 2));
  const auto check = [&](const std::string& name, double mean, double damping) {
    CAPTURE(name);
    const Field vorticity = field_of(centred(12), [&](const Node& node) { return wave(node) + Vec3{0, 0, mean}; });
    CHECK(largest_error(model_rate(name, vorticity, velocity, cell_size), centred(3),
                        [&](const Node& node) { return -damping * wave(node); }) < 0.01 * 0.01 * damping);
  };
  check("smagorinsky", 0, square(0.17) * shear * laplacian);
  check("mansour", 2, square(0.17) * 2 * laplacian);
  check("hyperviscosity", 0, 0.025 * shear * square(laplacian));
  check("{type: hyperviscosity, time_scale: 2}", 0, 0.025 / 2 * square(laplacian));
  for (const int order : {1, 2, 3, 6}) {
    check("{type: rvm, constant: 0.1, order: " + std::to_string(order) + "}", 0,
          0.1 * shear * laplacian * std::pow(laplacian / 4, order));
  }
}

TEST_CASE("sub-grid models" * contract("[sgs]")) {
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
