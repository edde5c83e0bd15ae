#include "framework/farm/turbine_curve.hpp"
#include "framework/farm/yaw_drive.hpp"
#include "registry/program/study/wind_climate.hpp"
#include "registry/run/case_source.hpp"
#include "tests/support/farms.hpp"

namespace wakeloom::test {

TEST_CASE("a layout that cannot be built is refused with its row") {
  const Scratch scratch;
  const auto refused = [&](const std::string& layout, const std::vector<std::string>& parts,
                           const Settings& settings = {}) {
    const std::string message = refusal(small_farm(scratch, layout), settings);
    for (const std::string& part : parts) CHECK_MESSAGE(contains(message, part), message);
  };
  CHECK(refusal(small_farm(scratch), {}).empty());
  refused("name,x,y\nA,0,0\nB,500,0\na,1000,0\n",
          {"farm.yaml:3: farm.layout", "layout.csv:4", "already used", "layout.csv:2"});
  refused("name,x,y\nA,0,0\nB,500,0\nC,560,70\n", {"layout.csv:4", "C stands 92.2 m from B", "overlap"});
  refused("name,x,y\nA,7.796,55.503\nB,7.805,55.503\n", {"layout.csv:3", "degrees"});
  refused("name,longitude,latitude\nA,7.796,55.503\n", {"layout.csv:1", "degrees"});
  refused("name,x,y,yaw\nA,0,0,270\n", {"layout.csv:2", "from the wind"});
  refused("name,x,y,type\nA,0,0,\nB,500,0,big\n", {"farm.types", "layout.csv:3", "\"big\""});
  refused("name,x,y\nA,0,0\n", {"farm.turbine", "missing"}, {"farm.turbine=none"});
  refused("name,x,y\nA,0,0\n", {"farm.turbine.position", "layout"}, {"farm.turbine.position=[0, 0, 90]"});
  refused("name,x,y\nA,0,0\n", {"farm.turbine", "cannot stand"}, {"farm.turbine={type: hull, diameter: 9}"});
  refused("name,x,y\nA,0,0\n", {"inflow", "needs a wind"}, {"inflow={}"});
  refused("name,x,y\nA,0,0\n", {"farm.turbine", "particle_mesh"}, {"wake=filaments"});
  refused("name,x,y\nA,0,0\n", {"farm.turbine.curve", "[kW]"},
          {"farm.turbine.curve=" + scratch.write("kw.csv", "speed,power,ct\n3,0,0.8\n12,3000,0.5\n").string()});
  refused("name,x,y\nA,0,0\n", {"farm.control.turbines", "no turbine \"B\""},
          {"farm.control={type: helix, turbines: [B]}"});
  refused("name,x,y\nA,0,0\n", {"farm.control.file", "set.csv:3"},
          {"farm.control={type: table, file: " + scratch.write("set.csv", "name,yaw\nA,5\nA,9\n").string() + "}"});
}

TEST_CASE("a windIO plant gives the layout and each type's curves") {
  const Scratch scratch;
  scratch.write("small.yaml", R"(name: small
hub_height: 70
rotor_diameter: 80
performance:
  rated_power: 2e6
  rated_wind_speed: 12
  cutin_wind_speed: 4
  cutout_wind_speed: 25
  Ct_curve: {Ct_values: [0.8, 0.8, 0.1], Ct_wind_speeds: [4, 12, 25]}
)");
  const fs::path plant = scratch.write("plant.yaml", R"(site: {energy_resource: !include wind.nc}
wind_farm:
  layouts:
    - coordinates: {x: [0, 600, 1200], y: [0, 0, 50]}
      turbine_types: [0, 1, 0]
      turbine_identifiers: [west, middle, east]
  turbine_types:
    0: !include small.yaml
    1:
      hub_height: 100
      rotor_diameter: 120
      performance:
        Cp_curve: {Cp_values: [0.4, 0.5], Cp_wind_speeds: [4, 12]}
        Ct_curve: {Ct_values: [0.8, 0.7], Ct_wind_speeds: [4, 12]}
)");
  CHECK(read_turbine_curve(plant, "0").power_at(8) == within(2e6 / 8, 2e-3));
  CHECK(read_turbine_curve(plant, "0").power_at(26) == 0);
  CHECK(read_turbine_curve(plant, "1").power_at(8) == within(0.45 * 1.225 / 2 * pi * 3600 * 512, 1e-3));
  const fs::path file = scratch.write("case.yaml", "inflow: {speed: 8, from: 180 deg}\nfarm: {layout: plant.yaml}\n");
  const Assembled assembled = assemble(registry(), CaseSource{.file = file});
  const auto& bodies = assembled.simulation->bodies();
  REQUIRE(bodies.size() == 3);
  CHECK(bodies[1].name == "middle");
  CHECK(bodies[1].body->traits().diameter == 120);
  CHECK(norm(bodies[2].body->traits().volume.centre - Vec3{1200, 50, 70}) < 1e-9);
  CHECK(norm(bodies[2].body->traits().volume.axis - Vec3{0, 1, 0}) < 1e-9);
  // The stored case stands by itself.
  CHECK(refusal(scratch.write("stored.yaml", to_yaml(assembled.resolved)), {}).empty());
}

TEST_CASE("a nacelle ignores a small turn of the wind, and follows a large one at its rate") {
  const YawSettings settings{.rate = 0.3 * degree, .dead_band = 8 * degree, .averaging = 30};
  YawDrive drive(settings, 100, {8, 0, 0}, 0);
  const auto blow = [&](double degrees, int seconds) {
    for (int second = 0; second < seconds; ++second) {
      const double before = drive.heading();
      drive.sense(1, rotated({8, 0, 0}, {0, 0, 1}, degrees * degree));
      drive.turn(1, 0);
      REQUIRE(std::abs(drive.heading() - before) <= settings.rate * (1 + 1e-9));
    }
    return drive.heading() / degree;
  };
  CHECK(blow(6, 300) == 0);
  CHECK(std::abs(blow(40, 400) - 40) < 1);
  CHECK(std::abs(blow(170, 900) - 170) < 1);
  CHECK(std::abs(blow(-160, 400) - 200) < 1);
}

// With P = U^3 up to any speed, a Weibull wind has the mean power A^3 Gamma(1 + 3 / k).
TEST_CASE("the annual energy is that of a Weibull wind, less each direction's loss") {
  const Scratch scratch;
  const studies::WindClimate climate(scratch.write("rose.csv", "from,frequency,A,k\n0,30,8,2\n180,10,8,2\n"));
  Curve cubic;
  for (int index = 0; index <= 400; ++index) cubic.add(index / 10.0, cube(index / 10.0));
  const auto [net, gross] = climate.annual_energy({{0, 8, {1, 0.8}, 0.756}, {180, 8, {1, 1}, 0.9}}, cubic);
  CHECK(gross == within(8766 * 512 * std::tgamma(2.5), 1e-3));
  CHECK(net == within(gross * (0.75 * 0.756 + 0.25 * 0.9), 1e-3));
  // Far above rated wind the wakes cost nothing.
  const studies::WindClimate storm(scratch.write("rose.csv", "from,frequency,A,k\n0,1,20,20\n"));
  const auto rated = storm.annual_energy({{0, 8, {1, 0.8}, 0.8}}, {{0, 12, 25}, {0, 1, 1}});
  CHECK(rated.net == within(rated.gross, 1e-3));
}

}  // namespace wakeloom::test
