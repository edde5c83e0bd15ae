#include <fmt/ranges.h>

#include <set>

#include "framework/fields/box.hpp"
#include "framework/files/vorticity_file.hpp"
#include "framework/interfaces/kernel.hpp"
#include "framework/interfaces/mapping.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr double cell_size = 0.08;

struct Factor {
  std::string key;
  std::vector<std::string> values;
};

using Choice = std::vector<std::size_t>;  // a value of each factor
using Pair = std::array<std::size_t, 4>;  // two factors, each followed by its value

std::vector<Factor> factors() {
  std::vector<Factor> all;
  for (const char* kind : {"poisson", "kernel", "mapping", "integrator", "sgs", "stretching"}) {
    all.push_back({kind, module_names(kind)});
  }
  all.push_back({"difference_order", {"2", "4", "6", "8"}});
  all.push_back({"grid", {"staggered", "regular"}});
  all.push_back({"filters", {"{}"}});
  for (const std::string& name : module_names("filter")) all.back().values.push_back("{" + name + ": {interval: 1}}");
  return all;
}

std::vector<Pair> pairs_of(const Choice& choice) {
  std::vector<Pair> pairs;
  for (std::size_t second = 0; second < choice.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first)
      pairs.push_back({first, choice[first], second, choice[second]});
  }
  return pairs;
}

std::set<Pair> all_pairs(const std::vector<Factor>& all) {
  std::set<Pair> pairs;
  for (std::size_t second = 0; second < all.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      for (std::size_t both = 0; both < all[first].values.size() * all[second].values.size(); ++both) {
        pairs.insert({first, both / all[second].values.size(), second, both % all[second].values.size()});
      }
    }
  }
  return pairs;
}

// Of some random choices that hold the first open pair, the one that holds most. It avoids the refused pairs if it can.
Choice next_choice(const std::vector<Factor>& all, const std::set<Pair>& open, const std::set<Pair>& refused,
                   Random& random) {
  Choice best;
  long best_score = std::numeric_limits<long>::min();
  for (int attempt = 0; attempt < 200; ++attempt) {
    Choice choice;
    for (const Factor& factor : all) {
      choice.push_back(static_cast<std::size_t>(random.between(0, static_cast<double>(factor.values.size()))));
    }
    const Pair& wanted = *open.begin();
    choice[wanted[0]] = wanted[1];
    choice[wanted[2]] = wanted[3];
    long score = 0;
    for (const Pair& pair : pairs_of(choice))
      score += refused.contains(pair) ? -100 : static_cast<long>(open.count(pair));
    if (score > best_score) best = choice;
    best_score = std::max(score, best_score);
  }
  return best;
}

// The speed of the ring's centroid when a kernel smooths its flow, by plain quadrature over its cross-section.
double smoothed_speed(const Kernel& kernel) {
  constexpr int angles = 96;
  const double core_radius = kernel.smoothing() * cell_size;
  std::vector<Vec3> section;  // x, r and the circulation
  for_each_node(Box{{-9, -9, 0}, {10, 10, 1}}, [&](const Node& node) {
    const Vec3 offset{cell_size * node[0], cell_size * node[1], 0};
    section.push_back({offset.x, 1 + offset.y, square(cell_size / 0.2) / pi * std::exp(-square(norm(offset) / 0.2))});
  });
  double change = 0;
  double impulse = 0;
  for (const Vec3& at : section) {
    Vec3 velocity;
    for (int step = 0; step < angles; ++step) {
      const Vec3 radial{0, std::cos(2 * pi * step / angles), std::sin(2 * pi * step / angles)};
      for (const Vec3& from : section) {
        const Vec3 arm = Vec3{at.x - from.x, at.y, 0} - from.y * radial;
        velocity += from.z * from.y / (2 * angles * cube(core_radius)) * kernel.at(norm(arm) / core_radius).velocity *
                    cross(cross({1, 0, 0}, radial), arm);
      }
    }
    change += at.z * at.y * (at.y * velocity.x + 2 * at.x * velocity.y);
    impulse += at.z * square(at.y);
  }
  return change / impulse;
}

// Of the impulse, along x. It is taken from the last field, since a periodic run reports no impulse.
double centroid_of(const Run& run) {
  const SampledVorticity field = read_vorticity(run.folder() / "fields/wake_0000.hdf");
  const Box box{{}, field.shape};
  double impulse = 0;
  double moment = 0;
  for_each_node(box, [&](const Node& node) {
    const Vec3 at = field.origin + cell_size * Vec3{1.0 * node[0], 1.0 * node[1], 1.0 * node[2]};
    const auto& vorticity = field.values[box.offset(node)];
    const double share = at.y * vorticity[2] - at.z * vorticity[1];
    impulse += share;
    moment += share * at.x;
  });
  return moment / impulse;
}

// At 2.5 cells to a core radius, only the algebraic kernels smooth enough to slow the ring. In a periodic cube its
// images slow it by two thirds of its impulse over the volume.
double expected_speed(const std::string& kernel, bool periodic) {
  return (contains(kernel, "algebraic") ? smoothed_speed(*make<Kernel>(kernel)) : 0.23883) -
         (periodic ? 2.0 / 3 * 1.02 * pi / cube(5.12) : 0);
}

}  // namespace

TEST_CASE("every pair of modules carries a ring, or is refused with the reason") {
  const std::vector<Factor> all = factors();
  std::set<Pair> open = all_pairs(all);
  std::set<Pair> refused;
  Random random(12);
  int runs = 0;
  while (!open.empty()) {
    const Choice choice = next_choice(all, open, refused, random);
    std::vector<std::string> settings{fmt::format("wake.cell_size={}", cell_size), "time.end=0.25",
                                      "wake.remesh_interval=3", "output.diagnostics=false"};
    for (std::size_t factor = 0; factor < all.size(); ++factor) {
      settings.push_back(fmt::format("wake.{}={}", all[factor].key, all[factor].values[choice[factor]]));
    }
    const bool periodic = all[0].values[choice[0]] == "periodic";
    if (periodic) settings.emplace_back("wake.domain={min: [-2.56, -2.56, -2.56], max: [2.56, 2.56, 2.56]}");
    // Without faces, the grid has no effect.
    if (!periodic && all[7].values[choice[7]] == "regular")
      settings.emplace_back("wake.domain={min: [-0.96, -1.92, -1.92], max: [0.96, 1.92, 1.92]}");
    INFO(fmt::format("{}", fmt::join(settings, " ")));

    if (const std::string reason = refusal(shipped("ring.yaml"), settings); !reason.empty()) {
      // Only a solver may refuse, and only a kernel. The other pairs of this choice stay open.
      const Pair pair{0, choice[0], 1, choice[1]};

      CHECK(contains(reason, "wake.poisson"));
      CHECK(contains(reason, "kernel"));
      REQUIRE(refused.insert(pair).second);
      open.erase(pair);
      continue;
    }
    const Run run(shipped("ring.yaml"), settings);
    // As shares of the exact speed: 1 % for cells this coarse, 0.3 % for the core's growth under an eddy viscosity, and
    // 1.3 % for its growth each time that a mapping is applied which does not keep second moments.
    const double mappings = 1 + std::floor(run.summary("/steps") / 3) / 2;
    const bool diffusive = make<Mapping>(all[2].values[choice[2]])->highest_moment() < 2;
    const double error = 0.01 + (all[4].values[choice[4]] == "none" ? 0 : 0.003) + (diffusive ? 0.013 * mappings : 0);
    CHECK(std::abs(centroid_of(run) / 0.25 - expected_speed(all[1].values[choice[1]], periodic)) < error * 0.23883);
    for (const Pair& pair : pairs_of(choice)) open.erase(pair);
    ++runs;
  }
  MESSAGE(fmt::format("{} runs cover {} pairs, of which {} are refused", runs, all_pairs(all).size(), refused.size()));
}

}  // namespace wakeloom::test
