#include <hwy/highway.h>

#include "framework/core/errors.hpp"
#include "framework/mesh/sample.hpp"
#include "framework/mesh/transfer.hpp"
#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr double cell_size = 0.3;

// Groups of odd sizes that overlap each other, tile edges and zero.
Particles cloud(Random& random) {
  Particles particles;
  particles.reset(std::vector<std::size_t>{1, 0, 67, 130, 5});
  const Points points = particles.points();
  for (std::size_t group = 0; group < points.groups(); ++group) {
    const Vec3 centre = random.vector(3);
    for (std::size_t index = points.group_starts[group]; index < points.group_starts[group + 1]; ++index) {
      set(particles.write_positions(), index, centre + random.vector(2));
      set(particles.write_strengths(), index, random.vector(1));
    }
  }
  return particles;
}

double weight_at(const Weights& weights, double cells, int node) {
  const double shifted = cells + 1 - weights.width / 2.0;
  const int place = node - static_cast<int>(std::floor(shifted));
  return place < 0 || place >= weights.width ? 0 : weights.at(place, shifted - std::floor(shifted));
}

void compare_with_plain_loops(const Mapping& mapping) {
  Random random(4);
  Particles particles = cloud(random);
  const Weights weights = mapping.weights();
  Transfer transfer(weights, cell_size);
  const Box box = transfer.locate(particles.points());
  Field density;
  transfer.deposit(particles.strengths(), box, density);
  std::vector<Vec3> plain(static_cast<std::size_t>(box.count()));
  for (std::size_t index = 0; index < particles.size(); ++index) {
    const Vec3 cells = get(particles.positions(), index) / cell_size;
    const Node near{static_cast<int>(cells.x), static_cast<int>(cells.y), static_cast<int>(cells.z)};
    for_each_node(overlap(box, Box{near, {near[0] + 1, near[1] + 1, near[2] + 1}}.grown(4)), [&](const Node& node) {
      const double weight = weight_at(weights, cells.x, node[0]) * weight_at(weights, cells.y, node[1]) *
                            weight_at(weights, cells.z, node[2]);
      plain[box.offset(node)] += weight / cube(cell_size) * get(particles.strengths(), index);
    });
  }
  CHECK(largest_error(density, box, [&](const Node& node) { return plain[box.offset(node)]; }) <
        1e-5 / cube(cell_size));

  const Field field = field_of(box.grown(1), [&](const Node&) { return random.vector(1); });
  transfer.interpolate(field, Quantity::vorticity, particles.write_strengths(), 2, {1, 0, 0});
  for (std::size_t index = 0; index < particles.size(); ++index) {
    const Vec3 expected = sample(field, weights, get(particles.positions(), index) / cell_size).value_or(Vec3{});
    CHECK(norm(get(particles.strengths(), index) - 2 * expected - Vec3{1, 0, 0}) < 3e-5);
  }
}

}  // namespace

TEST_CASE("each mapping keeps exactly the moments that it states" * contract("[mapping]")) {
  for (const std::string& name : module_names(Mapping::kind)) {
    CAPTURE(name);
    const auto mapping = make<Mapping>(name);
    const auto moment = [&](double position, int power) {
      double sum = 0;
      for (int node = -5; node <= 5; ++node)
        sum += weight_at(mapping->weights(), position, node) * std::pow(node, power);
      return sum - std::pow(position, power);
    };
    for (int power = 0; power <= mapping->highest_moment(); ++power) {
      for (const double position : {-0.9, 0.0, 0.3, 0.5, 1.75}) CHECK(std::abs(moment(position, power)) < 1e-12);
    }
    CHECK(std::abs(moment(0.3, mapping->highest_moment() + 1)) > 1e-3);
  }
}

TEST_CASE("each mapping interpolates with an order one above its highest moment" * contract("[mapping]")) {
  for (const std::string& name : module_names(Mapping::kind)) {
    CAPTURE(name);
    const auto mapping = make<Mapping>(name);
    std::vector<double> errors;
    for (const double size : {0.4, 0.2, 0.1}) {
      double& largest = errors.emplace_back(0);
      for (int point = 0; point < 3000; ++point) {
        const double cells = 0.00211 * point / size;
        double sum = 0;
        for (int node = -4; node < 70; ++node)
          sum += weight_at(mapping->weights(), cells, node) * std::sin(node * size);
        largest = std::max(largest, std::abs(sum - std::sin(cells * size)));
      }
    }
    for (const std::size_t finer : {1U, 2U}) {
      CHECK(std::log2(errors[finer - 1] / errors[finer]) == within(mapping->highest_moment() + 1, 0.03));
    }
  }
}

TEST_CASE("the vector loops equal the plain ones, on each instruction set of this machine" * contract("[mapping]")) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    CAPTURE(std::string(hwy::TargetName(target)));
    for (const std::string& name : module_names(Mapping::kind)) compare_with_plain_loops(*make<Mapping>(name));
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("no points make an empty field, and a point that is not finite is caught") {
  Transfer transfer(make<Mapping>("m4_prime")->weights(), cell_size);
  Field density;
  const Particles none;
  transfer.deposit(none.strengths(), transfer.locate(none.points()), density);
  CHECK(density.tiles().empty());
  Random random(5);
  Particles particles = cloud(random);
  set(particles.write_positions(), 40, {0, std::nan(""), 0});
  CHECK_THROWS_AS(transfer.locate(particles.points()), Diverged);
}

TEST_CASE("ghost layers hold zero or the nearest node, and missing tiles hold zero") {
  const Box box{{-20, -3, 5}, {19, 18, 9}};
  Field field;
  field.reset(box, std::vector<Box>{{{-20, -3, 5}, {-1, 2, 9}}, {{17, 17, 5}, {19, 18, 6}}});
  fill(field, [](const Node& node) { return Grid{}.local(node); });
  CHECK(field.tiles().size() == 5);
  for (const Box& region : {box.grown(3), Box{{30, 30, 0}, {33, 32, 7}}}) {
    Block zero;
    Block nearest;
    field.read(region, Quantity::vorticity, zero);
    field.read(region, Quantity::velocity, nearest);
    int wrong = 0;
    for_each_node(region, [&](const Node& node) {
      const Node inside{std::clamp(node[0], -20, 18), std::clamp(node[1], -3, 17), std::clamp(node[2], 5, 8)};
      if (zero.at(node) != field.at(node) || nearest.at(node) != field.at(inside)) ++wrong;
    });
    CHECK(wrong == 0);
  }
}

}  // namespace wakeloom::test
