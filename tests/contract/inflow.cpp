#include "framework/interfaces/inflow.hpp"
#include <fmt/format.h>
#include <cstring>
#include "framework/simulation/grounded_inflow.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr Vec3 hub{0, 0, 100};

struct Wind {
  explicit Wind(const std::string& yaml) : inflow(make<Inflow>(yaml)) { inflow->attach({hub, 80, {}, &log}); }

  [[nodiscard]] Vec3 at(const Vec3& point, double time = 0) const {
    Vec3 velocity;
    inflow->velocity({&point, 1}, time, {&velocity, 1});
    return velocity;
  }

  Log log;
  std::shared_ptr<Inflow> inflow;
};

template <class T>
std::string bytes_of(const std::vector<T>& values) {
  std::string bytes(values.size() * sizeof(T), '\0');
  std::memcpy(bytes.data(), values.data(), bytes.size());
  return bytes;
}

// 4 steps of 1 s at 10 m/s, on 2 by 2 points 40 m apart. u counts the steps, v the columns and w the layers.
std::string turbsim(const Scratch& scratch, std::int16_t id, std::int32_t steps = 4) {
  std::vector<std::int16_t> raw;
  for (int index = 0; index < 16; ++index) {
    for (const int value : {85 + 10 * (index / 4), 10 * (index % 2), 10 * (index / 2 % 2)})
      raw.push_back(static_cast<std::int16_t>(value));
  }
  const fs::path file = scratch.write("a.bts", bytes_of(std::vector{id}) + bytes_of<std::int32_t>({2, 2, 0, steps}) +
                                                   bytes_of<float>({40, 40, 1, 10, 100, 80, 10, 0, 10, 0, 10, 0}) +
                                                   bytes_of<std::int32_t>({0}) + bytes_of(raw));
  return fmt::format("{{type: turbsim, file: '{}'}}", file.string());
}

std::string example(const std::string& name, const Scratch& scratch) {
  if (name == "turbsim") return turbsim(scratch, 8);
  if (name == "bladed") {
    scratch.write("b.sum",
                  "100 Hub height\nUBar = 10\nTI(u) = 10 %\nTI(v) = 0 %\nTI(w) = 0 %\nHeight Offset = 0\nPERIODIC\n");
    const std::vector<std::int16_t> raw{-1, 1000, 1000, 10000, 1, 100, 0, 0, 0, 0, 0, 1000, 1000, 500, -500};
    return fmt::format("{{type: bladed, file: '{}'}}", scratch.write("b.wnd", bytes_of(raw)).string());
  }
  if (name == "time_series")
    return fmt::format("{{type: time_series, average: 40, file: '{}'}}",
                       scratch.write("a.wnd", "! t\n0 9 0 0 0 0.2 0 0\n40 11 0 0 0 0.2 0 0\n").string());
  if (name == "mann") {
    return fmt::format("{{type: mann, speed: 10, points: [2, 2, 2], spacing: [10, 40, 40], reverse: false, u: '{}'}}",
                       scratch.write("u.bin", bytes_of<float>({1, 2, 3, 4, -1, -2, -3, -4})).string());
  }
  if (name == "turbulent") return "{type: turbulent, speed: 10, intensity: 0.02, length: 2}";
  if (name == "iec") return "{type: iec, wind: EOG, class: IB, speed: 10, start: 1}";
  if (!declares(Inflow::kind, name, "speed")) return name;
  return fmt::format("{{type: {}, speed: 10{}}}", name,
                     name == "synthetic_eddies" ? ", intensity: 0.02, length: 5" : "");
}

}  // namespace

TEST_CASE("every inflow averages to its mean, and is the same in a batch as point by point" * contract("[inflow]")) {
  const Scratch scratch;
  Random random(1);
  for (const std::string& name : module_names("inflow")) {
    CAPTURE(name);
    const Wind wind(example(name, scratch));
    Vec3 sum;
    for (int sample = 0; sample < 400; ++sample) sum += wind.at(hub, 0.1 * sample + 0.05);
    CHECK(sum.x / 400 == within(wind.inflow->mean(hub).x, 0.01));
    if (example(name, scratch) != name) CHECK(wind.inflow->mean(hub).x == within(10, 1e-6));
    std::vector<Vec3> points(100);
    for (std::size_t index = 0; index < points.size(); ++index)
      points[index] = index % 4 == 1 ? points[index - 1] + Vec3{1, 2, 0} : hub + random.vector(300);
    std::vector<Vec3> batch(points.size());
    wind.inflow->velocity(points, 3, batch);
    for (std::size_t index = 0; index < points.size(); ++index) {
      CHECK(batch[index] == wind.at(points[index], 3));
      if (wind.inflow->uniform()) CHECK(batch[index] == wind.inflow->mean(hub));
      if (wind.inflow->steady()) CHECK(batch[index] == wind.at(points[index], 7));
    }
  }
}

TEST_CASE("on a grid that holds all its scales, every inflow gives a block what it gives points, also over a ground" *
          contract("[inflow]")) {
  const Scratch scratch;
  std::vector<std::string> examples{"{type: turbulent, speed: 10, intensity: 0.1, length: 2, direction: 130 deg}"};
  for (const std::string& name : module_names("inflow")) examples.push_back(example(name, scratch));
  for (const std::string& yaml : examples) {
    CAPTURE(yaml);
    const std::shared_ptr<Inflow> open = make<Inflow>(yaml);
    open->attach({hub, 80, 0});
    const GroundedInflow grounded(open, 0, 0.1);
    const Grid grid{{700, -30, 0.003}, 0.02};
    Block block;
    for (const Box& box :
         {Box{{-9, 3, -6}, {12, 20, 16}}, Box{{0, 0, -9}, {1, 1, -8}}, Box{{5, 5, 900}, {13, 8, 950}}}) {
      block.reset(box);
      grounded.resolved_velocity(grid, 3, block);
      double error = 0;
      for_each_node(box, [&](const Node& node) {
        const Vec3 point = grid.position(node);
        Vec3 velocity;
        grounded.velocity({&point, 1}, 3, {&velocity, 1});
        error += square(norm(block.at(node) - velocity));
      });
      CHECK(std::sqrt(error / static_cast<double>(box.count())) < 1e-5);  // m/s: the rounding of floats
    }
  }
}

TEST_CASE("profiles follow their laws") {
  CHECK(Wind("{type: power_law, speed: 10, exponent: 0.5}").at({7, 7, 25}).x == within(5, 1e-12));
  CHECK(Wind("{type: log_law, speed: 10, roughness: 0.01}").at({0, 0, 10}).x == within(7.5, 1e-12));
  CHECK(Wind("{type: power_law, speed: 10, exponent: 0, veer: 60 deg}").at({0, 0, 150}).y == within(-5, 1e-12));
  const Wind wind("{type: power_law, speed: 10}");
  CHECK(wind.at({0, 0, -5}) == wind.at({0, 0, 1}));
  CHECK(wind.log.warnings().size() == 1);
}

TEST_CASE("a time series has InflowWind's signs, and keeps its last row") {
  const Scratch scratch;
  for (const char* text : {"0 10 350 1 0.1 0 0.2 0\n10 10 70 1 0.1 0 0.2 4\n",
                           "Time [s];Gust;Speed (m/s);Direction;Vertical speed;Horizontal shear;Vertical "
                           "shear\n0;0;10;-10;1;0,1;0,2\n10;4;10;70;1;0,1;0,2\n"}) {
    const Wind wind(fmt::format("{{type: time_series, file: '{}'}}", scratch.write("a.txt", text).string()));
    // The speed is 10 (1 + (0.1 * 80 sin 30 + 0.2 * 40) / 80) + 2.
    CHECK(norm(wind.at(hub + Vec3{80, 0, 40}, 5) - Vec3{13.5 * std::sqrt(0.75), -6.75, 1}) < 1e-9);
    CHECK(wind.log.warnings().empty());
    CHECK(wind.at(hub, 50) == wind.at(hub, 10));
    CHECK(wind.log.warnings().size() == 1);
  }
}

TEST_CASE("a box of turbulence lies and travels as InflowWind has it, and is mirrored beyond its faces") {
  const Scratch scratch;
  const Wind periodic(turbsim(scratch, 8));
  CHECK(norm(periodic.at({-10, 10, 90}, 0.5) - Vec3{10, 0.75, 0.25}) < 1e-5);
  CHECK(periodic.log.warnings().empty());
  CHECK(norm(periodic.at({-10, 30, 70}, 4.5) - Vec3{10, 0.75, 0.25}) < 1e-5);
  CHECK(periodic.log.warnings().size() == 2);
  const Wind once(turbsim(scratch, 7));
  CHECK(once.at(hub).x == within(10.5, 1e-6));
  CHECK(once.at(hub, 2).x == within(10.5, 1e-6));
  CHECK_THROWS_WITH(Wind(turbsim(scratch, 8, 2'000'000'000)), doctest::Contains("promises"));
  const Wind mann(example("mann", scratch));
  CHECK(mann.at({0, 20, 120}).x == within(12, 1e-6));
  CHECK(mann.at({0, -20, 80}, 1).x == within(7, 1e-6));
}

TEST_CASE("the public wind files load unchanged") {
  const auto folder = public_data("wind_files");
  if (!folder) return;
  const Wind jet(fmt::format("{{type: turbsim, file: '{}/turbsim/GPLLJ.bts'}}", folder->string()));
  CHECK(norm(jet.at({40, -40, 50}) - Vec3{9.8958, 0.0745, 0.4677}) < 1e-4);
  const Wind tower(fmt::format("{{type: turbsim, file: '{}/turbsim/TurbSim_WithTwr.bts'}}", folder->string()));
  CHECK(norm(tower.at({0, -25, 65}) - Vec3{6.4330, 0.9443, 0.4642}) < 1e-4);
  for (const auto& entry : fs::directory_iterator(*folder / "uniform")) {
    CHECK(norm(Wind(fmt::format("{{type: time_series, file: '{}'}}", entry.path().string())).at(hub)) > 2);
  }
}

TEST_CASE("synthetic eddies have the Reynolds stresses that were asked for") {
  const std::array<Vec3, 3> wanted{{{4, 0.6, -0.5}, {0.6, 1, 0.1}, {-0.5, 0.1, 0.25}}};
  for (const bool divergence_free : {false, true}) {
    CAPTURE(divergence_free);
    const Wind wind(
        fmt::format("{{type: synthetic_eddies, speed: 10, deviations: [2, 1, 0.5], correlations: [0.3, -0.5, 0.2], "
                    "length: 10, divergence_free: {}}}",
                    divergence_free));
    constexpr int samples = 40'000;
    for (const Vec3& point : {hub, Vec3{13, -4, 107}}) {
      std::array<Vec3, 3> stresses{};
      for (int sample = 0; sample < samples; ++sample) {
        const Vec3 gust = wind.at(point, 0.7 * sample) - Vec3{10, 0, 0};
        for (int axis = 0; axis < 3; ++axis) stresses[axis] += gust[axis] / samples * gust;
      }
      for (int entry = 0; entry < 9; ++entry)
        CHECK(stresses[entry / 3][entry % 3] == within(wanted[entry / 3][entry % 3], 0.1));
      MESSAGE(fmt::format("uu {:.3f}, vv {:.3f}, ww {:.4f}, uv {:.3f}, uw {:.3f}, vw {:.4f}", stresses[0].x,
                          stresses[1].y, stresses[2].z, stresses[0].y, stresses[0].z, stresses[1].z));
    }
    CHECK(norm(wind.at(hub + Vec3{30, 0, 0}, 3) - wind.at(hub)) < 1e-5);
  }
}

TEST_CASE("synthetic eddies have no divergence, whatever their stresses") {
  Random random(2);
  // Over the size of its three terms.
  const auto divergence = [&](const std::string& keys) {
    const Wind wind("{type: synthetic_eddies, speed: 10, length: 10, direction: 20 deg, " + keys + "}");
    double sums = 0;
    double terms = 0;
    for (int sample = 0; sample < 300; ++sample) {
      const Vec3 point = hub + random.vector(90);
      Vec3 slopes;
      for (int axis = 0; axis < 3; ++axis) {
        Vec3 step;
        step[axis] = 0.02;
        slopes[axis] = wind.at(point + step)[axis] - wind.at(point - step)[axis];
      }
      sums += square(slopes.x + slopes.y + slopes.z);
      terms += dot(slopes, slopes);
    }
    return std::sqrt(sums / terms);
  };
  for (int trial = 0; trial < 8; ++trial) {
    const Vec3 deviations = Vec3{1.2, 1.2, 1.2} + random.vector(0.9);
    const Vec3 correlations = random.vector(0.4);
    CHECK(divergence(fmt::format("deviations: [{}, {}, {}], correlations: [{}, {}, {}]", deviations.x, deviations.y,
                                 deviations.z, correlations.x, correlations.y, correlations.z)) < 0.03);
  }
  CHECK(divergence("intensity: 0.1, divergence_free: false") > 0.8);
  CHECK_THROWS_WITH(divergence("deviations: [1, 0, 0]"), doctest::Contains("divergence_free"));
}

TEST_CASE("a wind from the south blows along y") {
  for (const std::string keys : {"uniform", "power_law", "log_law", "synthetic_eddies, intensity: 0.1"})
    CHECK(norm(Wind("{type: " + keys + ", speed: 10, from: 180 deg}").inflow->mean(hub) - Vec3{0, 10, 0}) < 1e-12);
  CHECK(Wind("{type: uniform, speed: 10, from: 270 deg}").at(hub) == Vec3{10, 0, 0});
  CHECK_THROWS_WITH(Wind("{type: power_law, speed: 10, from: 10 deg, direction: 5 deg}"),
                    doctest::Contains("beside from"));
}

}  // namespace wakeloom::test
