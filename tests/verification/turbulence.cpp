#include <fmt/format.h>

#include <complex>

#include "framework/core/parallel.hpp"
#include "framework/simulation/grounded_inflow.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr Vec3 anemometer{0, 0, 90};
constexpr double mann_length = 33.6;  // m, the standard's at that height

// Turbulence on 10 m/s.
class Gusts {
 public:
  explicit Gusts(const std::string& keys, std::optional<double> ground = {})
      : inflow_(make<Inflow>(fmt::format("{{type: turbulent, speed: 10, {}}}", keys))) {
    inflow_->attach({anemometer, 126, ground});
    if (ground) inflow_ = std::make_shared<GroundedInflow>(inflow_, *ground, 126.0 / 8);
  }

  [[nodiscard]] const Inflow& inflow() const { return *inflow_; }

  // Without the mean.
  [[nodiscard]] std::vector<Vec3> at(std::span<const Vec3> points, double time = 0) const {
    std::vector<Vec3> gusts(points.size());
    inflow_->velocity(points, time, gusts);
    for (std::size_t index = 0; index < points.size(); ++index) gusts[index] -= inflow_->mean(points[index]);
    return gusts;
  }

  [[nodiscard]] std::vector<Vec3> on_line(const Vec3& first, const Vec3& step, int count) const {
    std::vector<Vec3> points(static_cast<std::size_t>(count));
    for (int index = 0; index < count; ++index) points[index] = first + index * step;
    return at(points);
  }

  // At 40,000 points far apart, which gives them a standard error of 0.35 %.
  [[nodiscard]] Vec3 deviations(double height = anemometer.z) const {
    const std::vector<Vec3> gusts = on_line({0, 0, height}, {1234.5, 777.7, 0}, 40'000);
    Vec3 sum;
    for (const Vec3& gust : gusts) sum += Vec3{square(gust.x), square(gust.y), square(gust.z)} / 40'000;
    return {std::sqrt(sum.x), std::sqrt(sum.y), std::sqrt(sum.z)};
  }

 private:
  std::shared_ptr<Inflow> inflow_;
};

struct LineSpectra {
  Vec3 spectra;  // m^3/s^2, two-sided
  double uw = 0;
  Vec3 coherence;    // its real part, with a line at the side
  double error = 0;  // the standard error of a spectrum, as a share of it
};

// From Hann windows of eight waves, whose bias is 1 %. So is that by aliasing.
LineSpectra line_spectra(const Gusts& gusts, double wavenumber, const Vec3& side) {
  const int count = 8 * std::max(32, static_cast<int>(40 / (wavenumber * mann_length)));
  const int windows = 200'000 / count;
  const double step = 8 * 2 * pi / wavenumber / count;
  std::vector<std::complex<double>> weights(static_cast<std::size_t>(count));
  for (int index = 0; index < count; ++index)
    weights[index] = std::polar(square(std::sin(pi * index / count)), wavenumber * step * index);
  const double density = step / (2 * pi * 3 / 8 * count * windows);
  LineSpectra found;
  found.error = 1 / std::sqrt(windows);
  Random random(1);
  for (int window = 0; window < windows; ++window) {
    const Vec3 first = random.vector(1e6);
    std::array<std::array<std::complex<double>, 3>, 2> waves{};
    for (int line = 0; line < 2; ++line) {
      const std::vector<Vec3> values = gusts.on_line(first + line * side, {step, 0, 0}, count);
      for (int index = 0; index < count; ++index) {
        for (int axis = 0; axis < 3; ++axis) waves[line][axis] += values[index][axis] * weights[index];
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      found.spectra[axis] += density * (std::norm(waves[0][axis]) + std::norm(waves[1][axis])) / 2;
      found.coherence[axis] += density * (waves[0][axis] * std::conj(waves[1][axis])).real();
    }
    found.uw += density * (waves[0][0] * std::conj(waves[0][2])).real();
  }
  for (int axis = 0; axis < 3; ++axis) found.coherence[axis] /= found.spectra[axis];
  return found;
}

// The amplitude of a wave in a cube of values, through a Hann window.
std::array<std::complex<double>, 3> wave_in_cube(std::span<const Vec3> values, int side, const Node& wave) {
  std::array<std::vector<std::complex<double>>, 3> weights;
  for (int axis = 0; axis < 3; ++axis) {
    for (int node = 0; node < side; ++node)
      weights[axis].push_back(std::polar(square(std::sin(pi * node / side)) / side, 2 * pi * wave[axis] * node / side));
  }
  std::array<std::complex<double>, 3> amplitude{};
  auto value = values.begin();
  for_each_node({{0, 0, 0}, {side, side, side}}, [&](const Node& node) {
    const std::complex<double> weight = weights[0][node[0]] * weights[1][node[1]] * weights[2][node[2]];
    for (int axis = 0; axis < 3; ++axis) amplitude[axis] += (*value)[axis] * weight;
    ++value;
  });
  return amplitude;
}

void check_deviations(const Vec3& found, const Vec3& expected, double share) {
  for (int axis = 0; axis < 3; ++axis) CHECK(found[axis] == within(expected[axis], share));
}

// The RMS of the divergence over that of its three terms, by differences over 2 cm.
double relative_divergence(const Gusts& gusts) {
  Random random(2);
  double divergence = 0;
  double terms = 0;
  for (int sample = 0; sample < 500; ++sample) {
    const Vec3 point{random.between(-3000, 3000), random.between(-3000, 3000), 0.02 + 200 * cube(random.between(0, 1))};
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) {
      Vec3 step;
      step[axis] = 0.02;
      const std::vector<Vec3> pair = gusts.on_line(point - 0.5 * step, step, 2);
      sum += pair[1][axis] - pair[0][axis];
      terms += square(pair[1][axis] - pair[0][axis]);
    }
    divergence += square(sum);
  }
  return std::sqrt(divergence / terms);
}

}  // namespace

// Spectra are held to three standard errors, and 3 % for the bias of the estimate.
TEST_CASE("Mann's turbulence without shear has von Karman's spectra and coherence") {
  const Gusts gusts("intensity: 0.1, gamma: 0");
  check_deviations(gusts.deviations(), {1, 1, 1}, 0.015);
  // The variance is 0.688 of alpha epsilon^(2/3) L^(2/3), less the (kL)^(-2/3) of the waves beyond kL = 32 pi.
  const double level = mann_length / (0.6883 - std::pow(32 * pi, -2.0 / 3));
  for (const double kl : {0.7, 8.0}) {
    CAPTURE(kl);
    const double zeta = 0.8;  // the distance times sqrt(k^2 + L^-2)
    const auto found = line_spectra(gusts, kl / mann_length, {0, zeta * mann_length / std::hypot(1, kl), 0});
    const double across = level * 3 / 110 * (3 + 8 * kl * kl) * std::pow(1 + kl * kl, -11.0 / 6);
    check_deviations(found.spectra, {level * 9 / 55 * std::pow(1 + kl * kl, -5.0 / 6), across, across},
                     3 * found.error + 0.03);
    const double coherence = 2 / std::tgamma(5.0 / 6) * std::pow(zeta / 2, 5.0 / 6) *
                             (std::cyl_bessel_k(5.0 / 6, zeta) - zeta / 2 * std::cyl_bessel_k(1.0 / 6, zeta));
    CHECK(std::abs(found.coherence.x - coherence) < 2 * found.error);
  }
}

TEST_CASE("Mann's turbulence has the standard's deviations, and the spectra of DTU's table") {
  const Gusts gusts("class: B");
  const double deviation = 0.14 * (0.75 * 10 + 5.6);
  check_deviations(gusts.deviations(), deviation * Vec3{1, 0.7, 0.5}, 0.025);
  // From hipersim 0.1.22 for gamma = 3.9, over alpha epsilon^(2/3) L^(5/3): kL, uu, vv, ww and uw. The whole of uu
  // is 2.203.
  const double level = square(deviation) * mann_length / (2.203 - std::pow(32 * pi, -2.0 / 3));
  for (const auto& [kl, uu, vv, ww, uw] : {std::array{0.25, 0.9442, 0.3150, 0.1242, -0.2745},
                                           {1, 0.1458, 0.1334, 0.05880, -0.05773},
                                           {4, 0.01589, 0.02130, 0.01480, -0.003557}}) {
    const auto found = line_spectra(gusts, kl / mann_length, {0, 1e4, 0});
    check_deviations(found.spectra, level * Vec3{uu, vv, ww}, 3 * found.error + 0.03);
    CHECK(std::abs(found.uw - level * uw) < 3 * found.error * level * std::sqrt(uu * ww));
  }
}

TEST_CASE("Kaimal's turbulence has the standard's spectra and coherence") {
  const Gusts gusts("spectrum: kaimal, intensity: 0.1");
  const Vec3 deviations{1, 0.8, 0.5};
  const Vec3 lengths = 42 * Vec3{8.1, 2.7, 0.66};
  Vec3 held;  // by the waves longer than 2.1 m
  for (int axis = 0; axis < 3; ++axis)
    held[axis] = deviations[axis] * std::sqrt(1 - std::pow(1 + 6 * lengths[axis] / 2.1, -2.0 / 3));
  check_deviations(gusts.deviations(), held, 0.015);
  for (const auto& [wavelength, side] :
       {std::pair{600.0, Vec3{0, 30, 0}}, {100.0, Vec3{0, 0, 6}}, {25.0, Vec3{0, 1.2, 1.6}}}) {
    const auto found = line_spectra(gusts, 2 * pi / wavelength, side);
    for (int axis = 0; axis < 3; ++axis) {
      const double length = lengths[axis];
      const double by_frequency =
          4 * square(deviations[axis]) * length * std::pow(1 + 6 * length / wavelength, -5.0 / 3);
      CHECK(4 * pi * found.spectra[axis] == within(by_frequency, 3 * found.error + 0.03));
    }
    const double coherence = std::exp(-12 * norm(side) * std::hypot(1 / wavelength, 0.12 / 340.2));
    CHECK(std::abs(found.coherence.x - coherence) < 2 * found.error);
  }
}

TEST_CASE("Mann's turbulence has given deviations and no divergence, and does not cross the ground") {
  for (const Vec3& deviations : {Vec3{0.8, 0.62, 0.48}, Vec3{2, 1, 1}}) {
    const Gusts gusts(
        fmt::format("deviations: [{}, {}, {}], direction: 90 deg", deviations.x, deviations.y, deviations.z), 0);
    check_deviations(gusts.deviations(), {deviations.y, deviations.x, deviations.z}, 0.015);
    CHECK(relative_divergence(gusts) < 1e-3);
    const Vec3 on_ground = gusts.deviations(0);
    CHECK(on_ground.z < 1e-5);
    // Hunt and Graham's layer hands the energy of w to u and v.
    CHECK(norm(on_ground) == within(norm(deviations), 0.1));
  }
  CHECK_THROWS_WITH(Gusts("deviations: [1, 1, 0]"), doctest::Contains("use spectrum: kaimal"));
  CHECK_THROWS_WITH(Gusts("class: A, intensity: 0.1"), doctest::Contains("give one of"));
  CHECK_THROWS_WITH(Gusts("class: A, spectrum: kaimal, gamma: 2"), doctest::Contains("no effect"));
}

TEST_CASE("turbulence depends on its seed and not on the threads, moves with the wind, and does not repeat") {
  const Gusts gusts("intensity: 0.1, seed: 7");
  constexpr int count = 4000;
  const Vec3 step{25, 0, 0};
  const std::vector<Vec3> series = gusts.on_line(anemometer, step, count);
  with_threads(1, [&] { CHECK(Gusts("intensity: 0.1, seed: 7").on_line(anemometer, step, count) == series); });
  CHECK(norm(gusts.at(std::array{anemometer + Vec3{36'000, 0, 0}}, 3600)[0] - series[0]) < 1e-5);

  // Over 50 km, the correlation of two unrelated series of w has a standard error of about 0.035.
  const auto correlation = [&](std::span<const Vec3> other) {
    double product = 0;
    double squares = 0;
    for (int index = 0; index < count / 2; ++index) {
      product += series[index].z * other[index].z;
      squares += square(series[index].z);
    }
    return std::abs(product / squares);
  };
  double largest = correlation(Gusts("intensity: 0.1, seed: 8").on_line(anemometer, step, count));
  for (int lag = 40; lag < count / 2; ++lag) largest = std::max(largest, correlation(std::span(series).subspan(lag)));
  for (int side = 500; side < 8000; side += 50)
    largest = std::max(largest, correlation(gusts.on_line(anemometer + Vec3{0, 1.0 * side, 0}, step, count / 2)));
  CHECK(largest < 0.2);
}

TEST_CASE("a mesh gets the same turbulence, through a filter that halves the waves of four cells") {
  const Gusts gusts("intensity: 0.1", 0);
  // The first cuts through one band, the second through two, one of which it keeps on every third node.
  for (const double cell : {12.6, 7.875}) {
    CAPTURE(cell);
    constexpr int side = 32;
    const Grid grid{{0, 0, 3}, cell};
    Block block;
    block.reset({{0, 0, 0}, {side, side, side}});
    gusts.inflow().resolved_velocity(grid, 5, block);
    std::vector<Vec3> resolved;
    for_each_node(block.box(), [&](const Node& node) { resolved.push_back(block.at(node) - Vec3{10, 0, 0}); });
    // On nodes twice as close, so that the shortest waves hardly alias.
    std::vector<Vec3> points;
    for_each_node({{0, 0, 0}, {2 * side, 2 * side, 2 * side}},
                  [&](const Node& node) { points.push_back(grid.origin + 0.5 * grid.local(node)); });
    const std::vector<Vec3> whole = gusts.at(points, 5);

    // The gain that fits best, and the RMS of the mesh's waves and of their error over that of the whole's.
    struct Comparison {
      double gain, size, error;
    };
    const auto compare = [&](const std::vector<Node>& waves) {
      Comparison sums{};
      double energy = 0;
      for (const Node& wave : waves) {
        const auto found = wave_in_cube(resolved, side, wave);
        const auto exact = wave_in_cube(whole, 2 * side, wave);
        for (int axis = 0; axis < 3; ++axis) {
          sums.gain += (found[axis] * std::conj(exact[axis])).real();
          sums.size += std::norm(found[axis]);
          sums.error += std::norm(found[axis] - exact[axis]);
          energy += std::norm(exact[axis]);
        }
      }
      return Comparison{sums.gain / energy, std::sqrt(sums.size / energy), std::sqrt(sums.error / energy)};
    };
    CHECK(compare({{3, 0, 0}, {0, 3, 0}, {0, 0, 3}, {2, -2, 2}}).error < 0.03);
    // The cutoff is at 8 waves in the cube. The gain falls by 0.39 for each further wave, so this places it within 5 %.
    std::vector<Node> at_cutoff;
    for (const Node& wave : {Node{8, 0, 0}, {7, 4, 0}, {-4, 7, 0}, {6, 5, 2}, {5, -6, 2}, {-6, 2, 5}}) {
      for (int turn = 0; turn < 3; ++turn)
        at_cutoff.push_back({wave[turn], wave[(turn + 1) % 3], wave[(turn + 2) % 3]});
    }
    CHECK(std::abs(compare(at_cutoff).gain - 0.5) < 0.15);
    // What is left of the short waves are the splines' overtones, which lie along the axes: 2 % of the energy at most.
    CHECK(square(compare({{13, 0, 0}, {0, 13, 0}, {0, 0, 13}, {8, -8, 8}, {16, 3, 0}}).size) < 0.02);
  }
}

}  // namespace wakeloom::test
