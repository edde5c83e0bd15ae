#include <fmt/format.h>

#include <numeric>

#include "framework/simulation/load_averages.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Settings quick_rotor() { return {"wake=bem", "bodies.turbine.sections=8", "time={}", "output={report: false}"}; }
Settings in_turbulence(int seed) {
  return quick_rotor() +
         Settings{fmt::format("inflow={{type: synthetic_eddies, speed: 9, intensity: 0.12, seed: {}}}", seed)};
}

// Of a column of the loads file from a time on, with each row weighted by its step.
BinMoments moments_in_file(const Run& run, const std::string& column, double start) {
  Columns loads = run.table("loads_turbine.csv");
  const std::vector<double>& time = loads["time"];
  BinMoments found{0, 0, infinity, -infinity};
  for (std::size_t row = 1; row < time.size(); ++row) {
    const double share = (time[row] - std::max(start, time[row - 1])) / (time.back() - start);
    if (share < 1e-9) continue;
    const double value = loads[column][row];
    found = {found.mean + share * value, found.variance + share * square(value), std::min(found.least, value),
             std::max(found.greatest, value)};
  }
  found.variance -= square(found.mean);
  return found;
}

}  // namespace

TEST_CASE("a binned series gives any window's moments from few rows") {
  Random random(5);
  BinnedSeries<BinMoments, 32, 8> series;
  std::vector<double> ends{0};
  std::vector<double> values{0};
  for (int step = 0; step < 20'000; ++step) {
    ends.push_back(ends.back() + random.between(0.5, 1.5));
    values.push_back(1e6 + random.between(-1, 1));
    series.add(ends[ends.size() - 2], ends.back(), std::span(values).last(1));
  }
  for (int trial = 0; trial < 40; ++trial) {
    const double length = std::exp(random.between(0, std::log(ends.back())));
    const double start = series.exact_from(ends.back() - length);
    CHECK(start <= ends.back() - length + 1e-5);
    CHECK(ends.back() - start < 1.25 * length);
    double sum = 0;
    double squares = 0;
    double greatest = 0;
    for (std::size_t step = 1; step < ends.size(); ++step) {
      const double share = (ends[step] - std::max(start, ends[step - 1])) / (ends.back() - start);
      if (share <= 0) continue;
      sum += share * (values[step] - 1e6);
      squares += share * square(values[step] - 1e6);
      greatest = std::max(greatest, values[step]);
    }
    const BinMoments found = series.between(start, ends.back()).front();
    CHECK(std::abs(found.mean - 1e6 - sum) < 1e-7);
    CHECK(std::abs(found.variance - squares + square(sum)) < 1e-7);
    CHECK(found.greatest == greatest);
  }
  SavedState saved;
  Archive::saving(saved)("series", series);
  CHECK(saved.size() < 10'000);  // the steps alone would take 480,000
}

TEST_CASE("the standard error is that of the mean, also of correlated batches") {
  std::mt19937 engine(2);
  std::normal_distribution<double> normal;
  for (const double correlation : {0.0, 0.4, 0.7}) {
    double actual = 0;
    double estimated = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      std::vector<double> batches{normal(engine)};
      while (batches.size() < 20)
        batches.push_back(correlation * batches.back() + std::sqrt(1 - square(correlation)) * normal(engine));
      actual += square(std::reduce(batches.begin(), batches.end()) / 20);
      estimated += standard_error(batches) / 2000;
    }
    // Without the correlation it would be 0.4 of the truth at 0.7.
    CHECK(estimated == within(std::sqrt(actual / 2000), 0.2));
  }
}

TEST_CASE("in turbulence the summary has the statistics of the loads file over half the run or more") {
  for (int seed = 1; seed <= 6; ++seed) {
    const Run run(shipped("iea15mw.yaml"), in_turbulence(seed));
    const double start = run.summary("/average/start");
    const double length = run.summary("/average/end") - start;
    CHECK(length >= run.summary("/time") / 2);
    CHECK(std::abs(std::remainder(length * 6.394 / 60, 1)) < 1e-6);
    const BinMoments power = moments_in_file(run, "power", start);
    CHECK(run.summary("/bodies/turbine/power") == within(power.mean, 1e-8));
    CHECK(run.summary("/statistics/turbine/power/min") == within(power.least, 1e-10));
    CHECK(run.summary("/statistics/turbine/power/max") == within(power.greatest, 1e-10));
    CHECK(run.summary("/statistics/turbine/power/deviation") == within(std::sqrt(power.variance), 1e-6));
    CHECK(run.summary("/statistics/turbine/power/standard_error") > 0.1 * std::sqrt(power.variance));
    CHECK(run.summary("/statistics/turbine/power/standard_error") < 1.001 * std::sqrt(power.variance));
  }
}

TEST_CASE("two seeds of synthetic eddies are not the same wind at another place") {
  const auto gusts = [](int seed, double x) {
    const auto inflow =
        make<Inflow>(fmt::format("{{type: synthetic_eddies, speed: 9, intensity: 0.1, seed: {}}}", seed));
    inflow->attach({{0, 0, 100}, 1, {}});
    std::vector<Vec3> points(400);
    for (std::size_t index = 0; index < points.size(); ++index)
      points[index] = {x + static_cast<double>(index), 0, 100};
    std::vector<Vec3> velocity(points.size());
    inflow->velocity(points, 0, velocity);
    return velocity;
  };
  const std::vector<Vec3> first = gusts(1, 0);
  for (int shift = -3; shift <= 3; ++shift) {
    const std::vector<Vec3> second = gusts(2, shift);
    double product = 0;
    for (std::size_t index = 0; index < first.size(); ++index) product += first[index].y * second[index].y;
    CHECK(std::abs(product / 400 / square(0.9)) < 0.25);  // the sampling error is 0.05
  }
}

TEST_CASE("a surging rotor is averaged over whole periods, and a parked one over its gusts") {
  const Run surging(shipped("iea15mw.yaml"),
                    quick_rotor() + Settings{"bodies.turbine.platform.surge={amplitude: 4 m, period: 28 s}"});
  const double end = surging.summary("/time");
  CHECK(std::abs(std::remainder(end - surging.summary("/average/start"), 28)) < 1e-6);
  CHECK(surging.summary("/bodies/turbine/power") == within(moments_in_file(surging, "power", end - 3 * 28).mean, 1e-3));
  CHECK(surging.summary("/statistics/turbine/power/standard_error") < 1e-3 * surging.summary("/bodies/turbine/power"));

  const Run parked(shipped("iea15mw.yaml"),
                   in_turbulence(1) + Settings{"bodies.turbine.speed=0", "bodies.turbine.pitch=90 deg"});
  CHECK(parked.summary("/average/start") == within(parked.summary("/time") / 2, 1e-6));
}

TEST_CASE("after a change of wind or pitch, the results are those of the new conditions") {
  const Scratch scratch;
  const fs::path wind = scratch.write("wind.csv", "time,speed\n0,9\n350,9\n351,7\n5000,7\n");
  const Run fallen(shipped("iea15mw.yaml"),
                   quick_rotor() + Settings{"inflow={type: time_series, file: " + wind.string() + "}"});
  const Run weak(shipped("iea15mw.yaml"), quick_rotor() + Settings{"inflow.speed=7"});
  for (const std::string figure : {"power", "cp", "ct", "tip_speed_ratio"})
    CHECK(fallen.summary("/bodies/turbine/" + figure) == within(weak.summary("/bodies/turbine/" + figure), 1e-3));

  const Settings late = quick_rotor() + Settings{"bodies.turbine.pitch=[[0, 0 deg], [400, 0 deg], [410, 8 deg]]"};
  const double pitched = Run(shipped("iea15mw.yaml"), quick_rotor() + Settings{"bodies.turbine.pitch=8 deg"})
                             .summary("/bodies/turbine/power");
  for (const char* end : {"time.end=auto", "time.end=converged"})
    CHECK(Run(shipped("iea15mw.yaml"), late + Settings{end}).summary("/bodies/turbine/power") ==
          within(pitched, 0.005));
  CHECK(contains(Run(shipped("iea15mw.yaml"), late + Settings{"time.end=20"}).summary_text("/warnings"),
                 "bodies.turbine.pitch"));
}

TEST_CASE("a towed rotor has the coefficients of one at rest in that wind") {
  const Run towed(shipped("iea15mw.yaml"),
                  quick_rotor() + Settings{"inflow.speed=0", "bodies.turbine.platform.surge=[[0, 0], [100, -900]]"});
  CHECK(towed.summary("/time") == within(100, 1e-4));
  CHECK(towed.summary("/bodies/turbine/cp") ==
        within(Run(shipped("iea15mw.yaml"), quick_rotor()).summary("/bodies/turbine/cp"), 1e-6));
}

TEST_CASE("a restart with another window or end has the averages of an unbroken run") {
  for (const char* change : {"time.average=250", "time.end=450", "time.average=1 rev"}) {
    CAPTURE(change);
    const Run whole(shipped("iea15mw.yaml"), in_turbulence(5) + Settings{change});
    const Run broken(shipped("iea15mw.yaml"), in_turbulence(5));
    REQUIRE(wakeloom({"run", broken.folder() / "case.yaml", "--output", broken.folder(), "--restart", broken.folder(),
                      "--set", change})
                .status == 0);
    for (const char* entry : {"/bodies", "/statistics", "/average"})
      CHECK(broken.summary_text(entry) == whole.summary_text(entry));
    CHECK(read_file(broken.folder() / "span_turbine.csv") == read_file(whole.folder() / "span_turbine.csv"));
  }
}

TEST_CASE("an analysis goes on through a restart, or the restart says how it can") {
  const Settings settings =
      in_turbulence(1) + Settings{"wake={type: prescribed, age: 2 rev}", "time.step=45 deg",
                                  "bodies.turbine.sections=4",
                                  "output.analyses.mast={type: points, at: [[-200, 0, 0]], every: 2.5}"};
  const auto extend = [](const Run& run, const Settings& changes) {
    std::vector<std::string> words{"run",       run.folder() / "case.yaml", "--output", run.folder(), "--restart",
                                   run.folder()};
    for (const std::string& change : changes) words.insert(words.end(), {"--set", change});
    return wakeloom(words);
  };
  const Run whole(shipped("iea15mw.yaml"), settings + Settings{"time.end=400"});
  const Run broken(shipped("iea15mw.yaml"), settings);
  REQUIRE(extend(broken, {"time.end=400"}).status == 0);
  CHECK(read_file(broken.folder() / "analysis/mast.csv") == read_file(whole.folder() / "analysis/mast.csv"));

  const Run brief(shipped("iea15mw.yaml"), settings + Settings{"time.end=100"});
  CHECK(contains(extend(brief, {"time.end=120"}).errors, "output.analyses.mast.average: its window would now open"));
  CHECK(extend(brief, {"time.end=120", "output.analyses.mast.average=70"}).status == 0);
}

TEST_CASE("a long run's checkpoint stays small, and its report keeps the extremes") {
  const Run run(shipped("iea15mw.yaml"),
                {"wake=bem", "bodies.turbine.sections=3", "time={end: 700 rev, average: 690 rev}",
                 "bodies.turbine.pitch={amplitude: 3 deg, period: 9.38379731}"});
  CHECK(fs::file_size(run.folder() / "checkpoint.h5") < 3'000'000);
  const BinMoments thrust = moments_in_file(run, "thrust", run.summary("/average/start"));
  CHECK(run.summary("/bodies/turbine/thrust") == within(thrust.mean, 1e-8));
  const std::string report = read_file(run.folder() / "report.html");
  const std::size_t column = report.find("\"thrust\":[");
  const std::string drawn = report.substr(column, report.find(']', column) - column);
  CHECK(std::ranges::count(drawn, ',') < 6010);
  for (const double extreme : {thrust.least, thrust.greatest}) CHECK(contains(drawn, fmt::format("{:.7g}.", extreme)));
}

TEST_CASE("value_of names the loads that there are") {
  CHECK_THROWS_WITH_AS(value_of({{"thrust", 1.0}}, "trust"), doctest::Contains("choose from thrust"),
                       std::out_of_range);
}

}  // namespace wakeloom::test
