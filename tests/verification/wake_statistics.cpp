#include <fmt/format.h>

#include "framework/files/hdf5.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Run coarse_disc(const Settings& settings) {
  return Run(shipped("iea15mw_far_wake.yaml"),
             Settings{"bodies.turbine.sections=6", "bodies.turbine.tilt=0 deg", "wake={cell_size: D/6}",
                      "output={fields: {write: false}, report: false}"} +
                 settings);
}

std::vector<float> point_data(const fs::path& path, const std::string& name) {
  const hdf5::Session session;
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const hdf5::Handle array(H5Dopen2(file.id(), ("VTKHDF/PointData/" + name).c_str(), H5P_DEFAULT));
  std::vector<float> values(
      static_cast<std::size_t>(H5Sget_simple_extent_npoints(hdf5::Handle(H5Dget_space(array.id())).id())));
  hdf5::checked(H5Dread(array.id(), H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

}  // namespace

TEST_CASE("a rotor's momentum deficit balances its thrust, over a ground and in a wind from any side") {
  for (const Settings& turned : {Settings{}, Settings{"inflow.from=240 deg", "bodies.turbine.yaw=30 deg"}}) {
    const Run run = coarse_disc(Settings{"inflow={speed: 8}", "bodies.turbine.pitch=4 deg", "wake.length=7 D",
                                         "time={end: 420, average: 20}",
                                         "output.analyses.flow={type: mean_flow, length: 3 D, spacing: D/8}"} +
                                turned);
    Columns planes = run.table("analysis/flow.csv");
    REQUIRE(planes["distance"].size() == 24);
    CHECK(planes["drag"].front() == within(run.summary("/bodies/turbine/thrust"), 1e-3));
    for (std::size_t plane = 7; plane < 23; ++plane)
      CHECK(planes["momentum_deficit"][plane] == within(planes["drag"][plane], 0.05));
  }
}

// The wind blows along y, so the box's x and y are the case's y and -x. The point is the middle of its last plane.
TEST_CASE("the mean flow's stresses are the covariances of a probe's series, in the wind's axes") {
  const Run run = coarse_disc(
      {"inflow.from=180 deg", "bodies.turbine.yaw=90 deg", "bodies.turbine.cone=0 deg",
       "bodies.turbine.blade.straighten=true", "wake.length=2 D", "time={step: 3, end: 90, average: 60}",
       "output.analyses.flow={type: mean_flow, upwind: 0, length: 200, width: 150, height: 150, spacing: 50}",
       "output.analyses.probe={type: points, at: [[0, 200, 150]], series: true}"});
  Columns series = run.table("analysis/probe.series.csv");
  REQUIRE(series["time"].size() == 20);
  const auto mean = [&](const auto& value) {
    double sum = 0;
    for (std::size_t row = 0; row < 20; ++row)
      sum += value(Vec3{series["v"][row], -series["u"][row], series["w"][row]}) / 20;
    return sum;
  };
  constexpr std::size_t node = (1 * 3 + 1) * 5 + 4;
  const std::vector<float> velocity = point_data(run.folder() / "analysis/flow.hdf", "velocity");
  const std::vector<float> stress = point_data(run.folder() / "analysis/flow.hdf", "reynolds_stress");
  REQUIRE(stress.size() == 6 * 45);
  const std::array<std::array<int, 2>, 6> pairs{{{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}}};
  for (std::size_t entry = 0; entry < 6; ++entry) {
    const int i = pairs[entry][0];
    const int j = pairs[entry][1];
    const double first = mean([&](const Vec3& u) { return u[i]; });
    CHECK(std::abs(velocity[3 * node + i] - first) < 1e-4);
    const double covariance = mean([&](const Vec3& u) { return (u[i] - first) * u[j]; });
    CHECK(std::abs(stress[6 * node + entry] - covariance) < 1e-4);
  }
}

// So slow a sway carries the wake along, with its amplitude and frequency.
TEST_CASE("the wake of a swaying rotor meanders as the rotor does") {
  const Run run = coarse_disc({"inflow={speed: 8}", "ground={}", "bodies.turbine.pitch=8 deg", "wake.length=1.5 D",
                               "bodies.turbine.platform.sway={amplitude: 20, period: 160}",
                               "time={step: 4, end: 1400, average: 1280}",
                               "output.analyses.centre={type: meandering, spacing: 0.25 D, length: 0.25 D, every: 8}"});
  Columns planes = run.table("analysis/centre.csv");
  CHECK(planes["deviation_y"].front() == within(20 / std::sqrt(2.0), 0.1));
  CHECK(planes["deviation_z"].front() < 1);
  CHECK(planes["strouhal_y"].front() == within(run.summary("/geometry/turbine/diameter") / (160 * 8), 1e-3));
  // Parseval's theorem.
  Columns spectrum = run.table("analysis/centre.spectrum.csv");
  double variance = 0;
  for (const double density : spectrum["density_y"]) variance += density * spectrum["frequency"].front();
  CHECK(variance == within(square(planes["deviation_y"].front()), 0.01));
}

}  // namespace wakeloom::test
