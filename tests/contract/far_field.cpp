#include <fmt/format.h>
#include <hwy/highway.h>

#include "framework/fields/box.hpp"
#include "tests/support/layouts.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr std::array outputs{Output::stream_function, Output::velocity, Output::gradient};
using Flow = std::function<Vec3(const Vec3&)>;

// The plain references, in double precision and straight from the modules.
Flow plain_particle(const Kernel& kernel, const Source& source, bool stream_function) {
  return [&kernel, source, stream_function](const Vec3& point) {
    const Vec3 arm = point - to_vec3(source.position);
    const double sigma = source.core_radius;
    const KernelValues values = kernel.at(norm(arm) / sigma);
    const Vec3 strength = source.scale / (4 * pi) * to_vec3(source.vector);
    return stream_function ? values.stream / sigma * strength : values.velocity / cube(sigma) * cross(strength, arm);
  };
}

Flow plain_filament(const VortexCore& core, const Source& source, bool stream_function) {
  return [&core, source, stream_function](const Vec3& point) {
    const Vec3 along = to_vec3(source.vector);
    const Vec3 first = point - to_vec3(source.position);
    const Vec3 second = first - along;
    const double distance = norm(first - std::clamp(dot(first, along) / dot(along, along), 0.0, 1.0) * along);
    const double share = core.share(square(distance / source.core_radius));
    const double scale = source.scale / (4 * pi);
    if (stream_function) {
      const double wider = square(distance) * (1 / share - 1);
      const double sum = std::sqrt(dot(first, first) + wider) + std::sqrt(dot(second, second) + wider);
      return scale * std::log((sum + norm(along)) / (sum - norm(along))) * normalised(along);
    }
    const Vec3 swirl = cross(first, second);
    return scale * share * dot(along, normalised(first) - normalised(second)) / dot(swirl, swirl) * swirl;
  };
}

// The error in the sense of FarField::tolerance; for a gradient, the worse of the velocity's and the derivatives'.
double relative_error(const std::vector<double>& found, const std::vector<double>& exact, Output output) {
  std::array<double, 2> error{};
  std::array<double, 2> size{1e-300, 1e-300};
  for (std::size_t index = 0; index < exact.size(); ++index) {
    const std::size_t part = index % width(output) < 3 ? 0 : 1;
    error[part] += square(found[index] - exact[index]);
    size[part] += square(exact[index]);
  }
  return std::isnan(error[0] + error[1]) ? infinity : std::sqrt(std::max(error[0] / size[0], error[1] / size[1]));
}

std::vector<double> plain_sum(const std::vector<Flow>& flows, const std::vector<Point>& targets, Output output) {
  std::vector<double> result(width(output) * targets.size());
  for (std::size_t value = 0; value < result.size(); value += 3) {
    const Vec3 point = to_vec3(targets[value / width(output)]);
    const auto part = static_cast<int>(value % width(output) / 3);
    Vec3 step;
    if (part > 0) step[part - 1] = 1e-6;
    Vec3 sum;
    for (const Flow& flow : flows) sum += part == 0 ? flow(point) : (flow(point + step) - flow(point - step)) / 2e-6;
    for (int axis = 0; axis < 3; ++axis) result[value + axis] = sum[axis];
  }
  return result;
}

std::vector<double> sum(FarField& far_field, const std::vector<Source>& sources, const Smoothing& smoothing,
                        const std::vector<Point>& targets, Output output) {
  std::vector<double> result(width(output) * targets.size(), std::nan(""));
  far_field.evaluate(sources, smoothing, targets, output, result);
  return result;
}

template <class Shape, class Plain>
void compare_direct_with(const std::string& yaml, const Plain& plain) {
  CAPTURE(yaml);
  const auto shape = make<Shape>(yaml);
  std::vector<Source> sources = cloud(37, 1, 0.6);
  Random random(8);
  for (Source& source : sources) source.core_radius = static_cast<Real>(random.between(0.02, 0.3));
  std::vector<Point> targets(53);
  for (Point& target : targets) target = to_point(random.vector(0.7));
  for (const Output output : outputs) {
    CAPTURE(static_cast<int>(output));
    std::vector<Flow> flows;
    flows.reserve(sources.size());
    for (const Source& source : sources) flows.push_back(plain(*shape, source, output == Output::stream_function));
    CHECK(relative_error(sum(*make<FarField>("direct"), sources, Smoothing(*shape), targets, output),
                         plain_sum(flows, targets, output), output) < (sizeof(Real) == sizeof(float) ? 3e-6 : 3e-7));
  }
}

struct Layout {
  std::string name;
  std::vector<Source> sources;
};

// Each also with cores over two decades, and with many sources on one point.
std::vector<Layout> layouts(std::size_t count) {
  std::vector<Layout> all{
      {"cloud", cloud(count, 1e-3, 0.02)}, {"ring", ring(count, 2e-3)}, {"rotor wake", rotor_wake(count, 2e-3)}};
  Random random(9);
  for (std::size_t plain = 0; plain < 3; ++plain) {
    Layout mixed{all[plain].name + ", mixed", all[plain].sources};
    for (Source& source : mixed.sources)
      source.core_radius *= static_cast<Real>(std::pow(100, std::pow(random.between(0, 1), 8)));
    for (std::size_t copy = 1; copy < 600; ++copy) mixed.sources[copy].position = mixed.sources[0].position;
    all.push_back(mixed);
  }
  return all;
}

void check_tolerances(const std::string& name, const std::vector<double>& tolerances, const Smoothing& smoothing,
                      Output output) {
  std::vector<std::shared_ptr<FarField>> far_fields;
  far_fields.reserve(tolerances.size());
  for (const double tolerance : tolerances)
    far_fields.push_back(make<FarField>(fmt::format("{{type: {}, tolerance: {}}}", name, tolerance)));
  for (const auto& [layout, sources] : layouts(21'600)) {
    const std::vector<Point> targets = positions_of(sources);
    std::vector<Point> sample;
    constexpr std::size_t spacing = 13;
    for (std::size_t index = 0; index < targets.size(); index += spacing) sample.push_back(targets[index]);
    const std::vector<double> exact = sum(*make<FarField>("direct"), sources, smoothing, sample, output);
    std::string shares;
    for (const auto& far_field : far_fields) {
      const std::vector<double> all = sum(*far_field, sources, smoothing, targets, output);
      std::vector<double> found(exact.size());
      for (std::size_t value = 0; value < found.size(); ++value) {
        found[value] = all[value / width(output) * spacing * width(output) + value % width(output)];
      }
      const double share = relative_error(found, exact, output) / far_field->tolerance();
      shares += fmt::format(" {:.2f}", share);
      CHECK(share <= 1);
    }
    MESSAGE(fmt::format("{}, {}, output {}, {}: error over tolerance{}", name,
                        smoothing.filaments() ? "filaments" : "particles", static_cast<int>(output), layout, shares));
  }
}

}  // namespace

TEST_CASE("the direct sum equals the plain one for every kernel and core, on each instruction set of this machine" *
          contract("[kernel][core]")) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    CAPTURE(std::string(hwy::TargetName(target)));
    for (const std::string& name : module_names(Kernel::kind)) {
      if (name == "spectral") {
        CHECK_THROWS_WITH(Smoothing{*make<Kernel>(name)}, doctest::Contains("does not become singular"));
      } else {
        compare_direct_with<Kernel>(name, plain_particle);
      }
    }
    compare_direct_with<Kernel>("{type: gaussian, order: 2}", plain_particle);
    for (const std::string& name : module_names(VortexCore::kind))
      compare_direct_with<VortexCore>(name, plain_filament);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("each core turns a long filament's flow with its peak swirl at the core radius" * contract("[core]")) {
  for (const std::string& name : module_names(VortexCore::kind)) {
    CAPTURE(name);
    const auto core = make<VortexCore>(name);
    const std::vector<Source> line{{{0, 0, -500}, {0, 0, 1000}, static_cast<Real>(2 * pi), 1}};
    const std::vector<Point> targets{to_point({0.95, 0, 0}), {1, 0, 0},  to_point({1.05, 0, 0}), {0, 0, 3},
                                     {0, 0, -500},           {0, 0, 600}};
    const auto found = sum(*make<FarField>("direct"), line, Smoothing(*core), targets, Output::gradient);
    CHECK(found[13] == within(core->share(1), 1e-5));
    CHECK(found[13] > std::max(found[1], found[25]));
    CHECK(found[36 + 4] == within(core->share(1e-9) / 1e-9, 1e-4));  // on the axis it turns as a solid body
    for (std::size_t on_line = 3; on_line < 6; ++on_line) CHECK(norm(vector_at(found, 12 * on_line)) == 0);
  }
}

TEST_CASE("the fast sums meet their tolerances" * contract("[far_field]")) {
  const Smoothing particles(*make<Kernel>("{type: gaussian, order: 2}"));
  const Smoothing filaments(*make<VortexCore>("vatistas"));
  for (const std::string& name : module_names(FarField::kind)) {
    if (name == "direct") continue;
    std::vector<double> tolerances{1e-2, 1e-3};
    if (name == "mlmic" || name == "treecode") {
      tolerances.insert(tolerances.end(), {1e-4, 1e-5});
      if (sizeof(Real) == sizeof(double)) tolerances.insert(tolerances.end(), {1e-6, 1e-7});
    }
    for (const Output output : outputs) {
      check_tolerances(name, tolerances, particles, output);
      check_tolerances(name, tolerances, filaments, output);
    }
    check_tolerances(name, {1e-3}, Smoothing(*make<Kernel>("low_order_algebraic")), Output::velocity);
  }
}

TEST_CASE("the trees meet their tolerance in a smooth field of overlapping particles, with series cut short") {
  const auto kernel = make<Kernel>("{type: gaussian, order: 4}");
  std::vector<Source> sources;
  for_each_node({{-12, -30, -30}, {13, 31, 31}}, [&](const Node& node) {
    const Vec3 at = Grid{{}, 0.06}.local(node);
    const double distance = std::hypot(at.x, std::hypot(at.y, at.z) - 1);
    if (distance > 0.7) return;
    sources.push_back({to_point(at), to_point(cross({1, 0, 0}, at)),
                       static_cast<Real>(std::exp(-square(distance / 0.2))), Real{0.07F}});
  });
  const std::vector<Point> targets = positions_of(sources);
  constexpr std::size_t spacing = 53;
  std::vector<Point> sample;
  for (std::size_t index = 0; index < targets.size(); index += spacing) sample.push_back(targets[index]);
  const auto exact = sum(*make<FarField>("direct"), sources, Smoothing(*kernel), sample, Output::gradient);
  for (const char* name : {"mlmic", "treecode"}) {
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
      const auto all = sum(*make<FarField>(fmt::format("{{type: {}, tolerance: {}}}", name, tolerance)), sources,
                           Smoothing(*kernel, tolerance / 10), targets, Output::gradient);
      std::vector<double> found(exact.size());
      for (std::size_t value = 0; value < found.size(); ++value)
        found[value] = all[value / 12 * spacing * 12 + value % 12];
      MESSAGE(fmt::format("{} {}: {:.2g}", name, tolerance, relative_error(found, exact, Output::gradient)));
      CHECK(relative_error(found, exact, Output::gradient) < tolerance);
    }
  }
}

TEST_CASE("every sum copes with nothing, with one point, and with targets far from the sources" *
          contract("[far_field]")) {
  const Smoothing smoothing(*make<Kernel>("gaussian"));
  for (const std::string& name : module_names(FarField::kind)) {
    CAPTURE(name);
    const auto far_field = make<FarField>(name);
    const std::vector<Source> sources = ring(4000, 0.01);
    CHECK(sum(*far_field, {}, smoothing, {{1, 2, 3}}, Output::velocity) == std::vector<double>(3));
    CHECK(sum(*far_field, sources, smoothing, {}, Output::velocity).empty());
    const std::vector<Source> heap(3000, sources[0]);
    CHECK(norm(vector_at(sum(*far_field, heap, smoothing, positions_of(heap), Output::velocity), 0)) < 1e-2);
    std::vector<Point> targets = positions_of(cloud(3000, 1));
    for (Point& target : targets) target[0] += 6;
    CHECK(relative_error(sum(*far_field, sources, smoothing, targets, Output::velocity),
                         sum(*make<FarField>("direct"), sources, smoothing, targets, Output::velocity),
                         Output::velocity) < 1e-3);
  }
}

TEST_CASE("helical filaments have Hardin's velocity" * contract("[far_field]")) {
  // Hardin (1982), for x = (cos t, sin t, pitch t) and unit circulation.
  constexpr double pitch = 0.4;
  const auto hardin = [](double radius, double phase) {
    double series = 0;
    for (int order = 1; order < 40; ++order) {
      const double m = order;
      const double on_helix = radius < 1
                                  ? -(std::cyl_bessel_k(m - 1, m / pitch) + std::cyl_bessel_k(m + 1, m / pitch)) / 2
                                  : (std::cyl_bessel_i(m - 1, m / pitch) + std::cyl_bessel_i(m + 1, m / pitch)) / 2;
      const double here =
          radius < 1 ? std::cyl_bessel_i(m, m * radius / pitch) : std::cyl_bessel_k(m, m * radius / pitch);
      series += m * on_helix * here * std::cos(m * phase);
    }
    return (radius < 1 ? 1 / (2 * pi * pitch) : 0) - series / (pi * square(pitch));
  };
  std::vector<Source> helix;
  add_curve(helix, 28'800, 1, 0.005, [](double along) {
    const double angle = 2 * pi * 80 * (along - 0.5);
    return Vec3{std::cos(angle), std::sin(angle), pitch * angle};
  });
  for (const std::string& name : module_names(FarField::kind)) {
    CAPTURE(name);
    std::vector<Point> targets;
    for (const double radius : {0.2, 0.5, 0.8, 1.2, 2.0}) {
      for (const double phase : {0.0, 1.0, 3.0})
        targets.push_back(to_point({radius * std::cos(phase), radius * std::sin(phase), 0}));
    }
    const auto found =
        sum(*make<FarField>(name), helix, Smoothing(*make<VortexCore>("lamb_oseen")), targets, Output::velocity);
    for (std::size_t index = 0; index < targets.size(); ++index) {
      const Vec3 point = to_vec3(targets[index]);
      // The velocity on the axis is 0.398.
      CHECK(std::abs(found[3 * index + 2] - hardin(norm(point), std::atan2(point.y, point.x))) < 4e-4);
    }
  }
}

}  // namespace wakeloom::test
