#include "tests/support/farms.hpp"
#include "framework/files/hdf5.hpp"

namespace wakeloom::test {
namespace {

constexpr double lone_power = 1084e3;  // W, of the made-up turbine in 8 m/s
constexpr const char* one_turbine = "name,x,y\nA,0,0\n";

double power_of(const Run& run, const std::string& name) { return run.summary("/bodies/" + name + "/power"); }

std::string control_table(const Scratch& scratch, const std::string& rows) {
  return "farm.control={type: table, file: " + scratch.write("set.csv", rows).string() + "}";
}

}  // namespace

TEST_CASE("a lone disc returns its table on any cells, below and above rated wind") {
  const Scratch scratch;
  const fs::path file = small_farm(scratch, one_turbine);
  for (const char* cells : {"D/6", "D/12"}) {
    const Run run(file, {std::string("wake={cell_size: ") + cells + "}", "time={end: 140, average: 10}"});
    CHECK(power_of(run, "A") == within(lone_power, 0.02));
    CHECK(run.summary("/bodies/A/ct") == within(0.78, 0.02));
    CHECK(run.summary("/farm/efficiency") == within(1, 0.02));
  }
  const Run rated(file, {"inflow.speed=14"});
  CHECK(power_of(rated, "A") == within(3e6, 1e-6));
  CHECK(rated.summary("/bodies/A/ct") == within(0.324, 0.02));
  const Run thin(file, {"fluid.density=1", "farm.turbine.density=1.225"});
  CHECK(power_of(thin, "A") == within(std::lerp(726e3, lone_power, 8 / std::cbrt(1.225) - 7), 0.03));
}

// Momentum theory leaves sqrt(1 - Ct) of the wind in the wake. Coarse cells add a ripple that peaks on the axis.
TEST_CASE("a disc's wake has the depth of momentum theory, and yaw deflects it") {
  const Scratch scratch;
  const Settings probe{"wake.cell_size=D/8",
                       "output.probes=[[200, 0, 90], [200, 0, 104], [200, 0, 115], [200, 0, 122]]", "time.end=120"};
  const Run straight(small_farm(scratch, one_turbine), probe);
  Columns core = straight.table("probes.csv");  // on rings of equal areas
  CHECK((core["u_1"].back() + core["u_2"].back() + core["u_3"].back()) / 3 == within(8 * std::sqrt(1 - 0.78), 0.08));
  const Run yawed(small_farm(scratch, "name,x,y,yaw\nA,0,0,25\n"), probe);
  // Measured exponents of the cosine lie between 1.4 and 2.2 (Liew, Urban and Andersen 2020).
  const double exponent = std::log(power_of(yawed, "A") / power_of(straight, "A")) / std::log(std::cos(25 * degree));
  CHECK(exponent > 1.4);
  CHECK(exponent < 2.2);
  CHECK(yawed.summary("/bodies/A/wind") == within(8, 0.01));
  // The lifting line of Shapiro, Gayme and Meneveau (2018) gives -Ct' (u_d / U)^2 sin(yaw) / 4.
  CHECK(yawed.table("probes.csv")["v_0"].back() ==
        within(-8 * yawed.summary("/bodies/A/ct") * std::sin(25 * degree) / 4, 0.3));
}

TEST_CASE("a farm that is turned with its wind, and moved to map coordinates, keeps its power, its flow and its cost") {
  const Scratch scratch;
  const Settings common{"inflow={type: turbulent, speed: 8, exponent: 0.1, intensity: 0.07}", "ground.height=0",
                        "output.fields.write=true", "time={end: 100, average: 30}"};
  const Run along(small_farm(scratch), common + Settings{"output.probes=[[200, 20, 90]]"});
  const auto turned = [](const Vec3& vector) { return rotated(vector, {0, 0, 1}, 37 * degree); };
  const Vec3 origin{5e5, 6e6, 0};
  const Vec3 second = origin + turned({400, 30, 0});
  const Vec3 probe = origin + turned({200, 20, 90});
  const Run oblique(
      small_farm(scratch, fmt::format("name,x,y\nA,{},{}\nB,{},{}\n", origin.x, origin.y, second.x, second.y)),
      common + Settings{"inflow.from=233 deg", fmt::format("output.probes=[[{}, {}, 90]]", probe.x, probe.y)});
  CHECK(power_of(along, "B") < 0.7 * power_of(along, "A"));
  CHECK(oblique.summary("/farm/power") == within(along.summary("/farm/power"), 1e-3));
  CHECK(oblique.summary("/wake/cells") == within(along.summary("/wake/cells"), 0.1));
  CHECK(oblique.summary("/farm/from") == 233);
  const auto last = [](Columns columns) {
    return Vec3{columns["u_0"].back(), columns["v_0"].back(), columns["w_0"].back()};
  };
  CHECK(norm(last(oblique.table("probes.csv")) - turned(last(along.table("probes.csv")))) < 0.02);
  std::array maps{along.table("farm_flow.csv"), oblique.table("farm_flow.csv")};
  REQUIRE(maps[0]["u"].size() == maps[1]["u"].size());
  const auto slowest = static_cast<std::size_t>(std::ranges::min_element(maps[0]["u"]) - maps[0]["u"].begin());
  CHECK(norm(Vec3{maps[1]["u"][slowest], maps[1]["v"][slowest], 0} -
             turned({maps[0]["u"][slowest], maps[0]["v"][slowest], 0})) < 0.02);

  // The stored mesh has its own axes, and its vectors have the map's.
  const hdf5::Handle file(H5Fopen((oblique.folder() / "fields/wake_0000.hdf").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const hdf5::Handle root(H5Gopen2(file.id(), "VTKHDF", H5P_DEFAULT));
  CHECK(hdf5::read_attribute<9>(root, "Direction")[3] == within(std::sin(37 * degree), 1e-9));
  const hdf5::Handle dataset(H5Dopen2(root.id(), "PointData/velocity", H5P_DEFAULT));
  std::vector<double> values(H5Sget_simple_extent_npoints(hdf5::Handle(H5Dget_space(dataset.id())).id()));
  H5Dread(dataset.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  Vec3 sum;
  for (std::size_t at = 0; at < values.size(); at += 3) sum += Vec3{values[at], values[at + 1], 0};
  CHECK(norm(normalised(sum) - turned({1, 0, 0})) < 0.05);
}

TEST_CASE("wakes that leave a farm's flank end early, which its turbines hardly feel") {
  const Scratch scratch;
  const fs::path file = small_farm(scratch, "name,x,y\nA,0,0\nB,600,500\nC,1200,1000\n");
  const Run cut(file, {"time={end: 240, average: 20}", "farm.map_spacing=none"});
  const Run whole(file, {"time={end: 240, average: 20}", "farm.map_spacing=none", "output.probes=[[1300, 0, 90]]"});
  CHECK(cut.summary("/wake/elements") < 0.85 * whole.summary("/wake/elements"));
  CHECK(cut.summary("/farm/power") == within(whole.summary("/farm/power"), 0.01));
}

TEST_CASE("turbines follow a wind that turns, and the wake leaves the one behind") {
  const Scratch scratch;
  const fs::path wind = scratch.write("wind.csv", "time,speed,direction\n0,8,0\n120,8,0\n160,8,40\n500,8,40\n");
  const Run run(small_farm(scratch), {"inflow={type: time_series, file: " + wind.string() + "}",
                                      "farm.yaw_control={rate: 1 deg/s, averaging: 20}", "time.end=360"});
  Columns second = run.table("loads_B.csv");
  CHECK(std::abs(second["yaw"].back() + 40) < 1);
  CHECK(std::ranges::min(second["power"]) < 0.5 * lone_power);
  CHECK(power_of(run, "B") == within(lone_power, 0.04));
}

TEST_CASE("a table's set-points limit the power and steer by the wind's direction") {
  const Scratch scratch;
  const fs::path file = small_farm(scratch);
  const Run free(file);
  const Run limited(file, {control_table(scratch, "name,power [kW]\nA,600\n")});
  CHECK(power_of(limited, "A") == within(6e5, 1e-6));
  // Momentum theory has Cp = 4 a (1 - a)^2 at a = 0.0975 for 600 / 1084 of that at Ct = 0.78.
  CHECK(limited.summary("/bodies/A/ct") == within(4 * 0.0975 * 0.9025, 0.02));
  CHECK(power_of(limited, "B") > 1.5 * power_of(free, "B"));
  const Run steered(file, {control_table(scratch, "name,from,yaw\nA,260,10\nA,280,30\n")});
  CHECK(steered.table("farm.csv")["yaw"] == std::vector<double>{20, 0});
  CHECK(power_of(steered, "B") > 1.3 * power_of(free, "B"));
}

TEST_CASE("the pulse swings the thrust at its Strouhal number, and the helix turns the moment on a rotor") {
  const Scratch scratch;
  Columns pulsed =
      Run(small_farm(scratch), {"farm.control={type: pulse, strouhal: 0.25, amplitude: 2 deg}", "time={end: 200}"})
          .table("loads_A.csv");
  const auto amplitude = [](const Columns& loads, const char* name, double period, double phase) {
    const std::vector<double>& time = loads.at("time");
    double sum = 0;
    for (std::size_t row = 1; row < time.size(); ++row) {
      const double inside = std::clamp(time[row] - (time.back() - period), 0.0, time[row] - time[row - 1]);
      sum += 2 * inside / period * loads.at(name)[row] * std::sin(2 * pi * time[row] / period + phase);
    }
    return sum;
  };
  // Two degrees take a fifth of the thrust in the same flow, and a tenth once the induction has followed.
  const double swing = -amplitude(pulsed, "thrust", 50, 0) / (1.225 / 2 * pi * 2500 * 64 * 0.78);
  CHECK(swing > 0.08);
  CHECK(swing < 0.2);
  for (const bool dynamic : {false, true}) {
    const Run run(small_farm(scratch, one_turbine), {"farm.turbine=" + farm_rotor(dynamic), "farm.turbine.tilt=0 deg",
                                                     "time={end: 150}", "farm.control={type: helix, turbines: [A]}"});
    const Columns loads = run.table("loads_A.csv");
    const double period = run.summary("/geometry/A/diameter") / 8 / 0.25;
    // Feathering at the top tilts the thrust down, and a quarter period later on the left turns it to the left.
    const double tilting = -amplitude(loads, "tilt_moment", period, pi / 2);
    CHECK(tilting > 3e6);
    CHECK(amplitude(loads, "yaw_moment", period, 0) == within(tilting, 0.2));
  }
}

TEST_CASE("a flexible, controlled turbine among discs has the same loads if the wake takes longer steps than it does") {
  const Scratch scratch;
  const fs::path file = small_farm(scratch, "name,x,y,type\nA,0,0,\nB,500,60,rotor\n");
  const Settings common{"farm.types.rotor=" + farm_rotor(true),
                        "farm.types.rotor.fatigue.start=40",
                        "farm.turbine.hub_height=150",
                        "inflow={type: turbulent, speed: 8, exponent: 0.1, intensity: 0.08, from: 265 deg}",
                        "ground.height=0",
                        "wake={cell_size: 30, length: 500}",
                        "time={end: 130, average: 90}",
                        "reference_body=B"};
  const Run led(file, common);
  const Run even(file, common + Settings{fmt::format("time.step={}", 130 / led.summary("/steps"))});
  CHECK(power_of(led, "B") == within(power_of(even, "B"), 0.03));
  for (const std::string load : {"root_out_of_plane", "root_in_plane", "tower_fore_aft"})
    CHECK(led.summary("/bodies/B/del_" + load) == within(even.summary("/bodies/B/del_" + load), 0.07));
  // The mast ahead of the rotor finds the wind that its power needs.
  CHECK(led.table("farm.csv")["wind"][1] ==
        within(std::cbrt(power_of(led, "B") / (0.48 * 1.225 / 2 * pi * square(120))), 0.06));
}

TEST_CASE("a controller holds a farm's limit on its power") {
  const Scratch scratch;
  const Run run(small_farm(scratch, one_turbine),
                {"farm.turbine=" + farm_rotor(true), "farm.turbine.model=lifting_line", "wake=bem", "inflow.speed=10",
                 "time={end: 150, average: 40}", control_table(scratch, "name,power [MW]\nA,7\n")});
  CHECK(power_of(run, "A") == within(7e6, 0.01));
  CHECK(contains(refusal(small_farm(scratch, one_turbine),
                         {"farm.turbine=" + farm_rotor(false), control_table(scratch, "name,power [MW]\nA,7\n")}),
                 "variable_speed"));
}

// An endless row at a pitch of 3 D blocks the wind, as walls would.
TEST_CASE("a periodic row equals one of twice the period with twice the turbines") {
  const Scratch scratch;
  const Run one(small_farm(scratch, one_turbine), {"wake.boundaries.y={type: periodic, min: -150, max: 150}"});
  const Run two(small_farm(scratch, "name,x,y\nA,0,0\nB,0,300\n"),
                {"wake.boundaries.y={type: periodic, min: -150, max: 450}"});
  CHECK(power_of(two, "B") == within(power_of(one, "A"), 1e-3));
  CHECK(power_of(one, "A") > 1.01 * power_of(Run(small_farm(scratch, one_turbine)), "A"));
}

TEST_CASE("a farm's restart gives the files of a run in one piece") {
  const Scratch scratch;
  const Settings common{"inflow.from=250 deg", "time.step=4", "output.checkpoint.write=true"};
  const Run whole(small_farm(scratch), common);
  const Run half(small_farm(scratch), common + Settings{"time.end=80"});
  const Outcome outcome = wakeloom({"run", half.folder() / "case.yaml", "--output", half.folder(), "--restart",
                                    half.folder() / "checkpoint.h5", "--set", "time.end=160"});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  for (const char* name : {"farm.csv", "farm_flow.csv", "farm_power.csv", "loads_B.csv"})
    CHECK_MESSAGE((read_file(half.folder() / name) == read_file(whole.folder() / name)), name);
}

}  // namespace wakeloom::test
