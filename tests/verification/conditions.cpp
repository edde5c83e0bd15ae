#include <fmt/format.h>
#include "framework/interfaces/body.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

const Settings quiet{"output={report: false, fields: {write: false}}"};

// Short and coarse, with each wake.
Settings coarse(const std::string& wake) {
  const bool particles = wake.starts_with("particle");
  return quiet + Settings{fmt::format("wake={{type: {}{}}}", wake, particles ? ", cell_size: D/8, length: 2 D" : ""),
                          "time={end: 1.5 rev}", "bodies.turbine.sections=8"};
}

Run with_bem(const Settings& settings) {
  return Run(shipped("iea15mw.yaml"), quiet + Settings{"wake=bem", "time={end: 2 rev}"} + settings);
}

}  // namespace

TEST_CASE("a section's velocity is the rate of its position, whatever moves") {
  const std::string blade = fmt::format("blade: {{file: '{}', polars: '{}'}}", shipped("iea15mw/blade.csv").string(),
                                        shipped("iea15mw/polars").string());
  const std::string rotor =
      blade +
      ", speed: [[0, 0.5], [9, 0.9]], pitch: {amplitude: 5 deg, period: 7}, yaw: [[0, 5 deg], [9, 40 deg]], "
      "tilt: 6 deg, cone: 4 deg, blades: 2, blade_lengths: [1, 0.9], pitch_offsets: [1 deg, [[0, 0 deg], [5, 9 deg]]]";
  for (const std::string& keys :
       {"rotor, hub_height: 150, overhang: 12, " + rotor, "propeller, rotation: counterclockwise, " + rotor,
        std::string("wing, blade: {span: 9, chord: 1, sweep: 20 deg}, incidence: {amplitude: 9 deg, period: 4}"),
        std::string(
            "cross_flow_rotor, radius: 5, mount: 0.5, helix: 30 deg, speed: 2, pitch: {amplitude: 9 deg, period: 4}, "
            "blade: {span: 9, chord: 1, end_radius: 2}")}) {
    CAPTURE(keys);
    const auto body = make<Body>(
        fmt::format("{{type: {}, platform: {{surge: {{amplitude: 3, period: 9}}, sway: [[0, 0], [5, 2]], heave: 1, "
                    "roll: [[0, 0 deg], [5, 9 deg]], "
                    "pitch: {{mean: 4 deg, amplitude: 5 deg, period: 11}}, yaw: [[0, 0 deg], [5, -30 deg]]}}}}",
                    keys));
    constexpr double nudge = 1e-5;
    std::array<Pose, 3> poses;
    for (int index = 0; index < 3; ++index) body->place(2 + nudge * (index - 1), {}, poses[index]);
    double worst = norm((poses[2].volume.centre - poses[0].volume.centre) / (2 * nudge) - poses[1].velocity);
    for (std::size_t index = 0; index < poses[1].sections.size(); ++index) {
      const auto rate = [&](Vec3 Section::* part) {
        return (poses[2].sections[index].*part - poses[0].sections[index].*part) / (2 * nudge);
      };
      const Section& section = poses[1].sections[index];
      worst = std::max({worst, norm(rate(&Section::position) - section.velocity),
                        norm(rate(&Section::chordwise) - cross(section.spin, section.chordwise)) / 100});
    }
    CHECK(worst < 2e-3);
  }
}

TEST_CASE("with every wake, a mirrored or moved case keeps its power, and no flow crosses the ground") {
  for (const std::string& wake : module_names("wake")) {
    CAPTURE(wake);
    const Settings probes =
        wake == "bem" ? Settings{} : Settings{"output.probes=[[0, 0, 0], [60, -40, 0], [0, 0, 20]]"};
    const Run base(shipped("iea15mw_yaw_shear.yaml"), coarse(wake) + probes);
    const Run mirrored(shipped("iea15mw_yaw_shear.yaml"),
                       coarse(wake) + Settings{"bodies.turbine.rotation=counterclockwise", "bodies.turbine.yaw=-20 deg",
                                               "inflow.veer=-3 deg"});
    const Run moved(shipped("iea15mw_yaw_shear.yaml"),
                    coarse(wake) + Settings{"bodies.turbine.position=[500 km, 6000 km, 950]", "ground.height=800"});
    CHECK(power(mirrored) == within(power(base), 1e-5));
    CHECK(power(moved) == within(power(base), 1e-5));
    double crossing = 0;
    if (!probes.empty()) {
      Columns flow = base.table("probes.csv");
      crossing = std::max(std::abs(flow["w_0"].back()), std::abs(flow["w_1"].back()));
      CHECK(crossing < 1e-6);
      CHECK(std::abs(flow["w_2"].back()) > 1e-3);
    }
    MESSAGE(fmt::format("{}: mirrored {:.1e}, moved {:.1e}, {:.1e} m/s through the ground", wake,
                        power(mirrored) / power(base) - 1, power(moved) / power(base) - 1, crossing));
  }
}

TEST_CASE("with every wake, a rotor that moves upwind has the loads of one in a stronger wind") {
  for (const std::string& wake : module_names("wake")) {
    CAPTURE(wake);
    const Run fixed(shipped("iea15mw.yaml"), coarse(wake));
    const Run moving(shipped("iea15mw.yaml"),
                     coarse(wake) + Settings{"inflow.speed=6", "bodies.turbine.platform.surge=[[0, 0], [100, -300]]"});
    CHECK(power(moving) == within(power(fixed), 0.01));
  }
}

TEST_CASE("with every wake, a wind from a file acts as the same uniform one") {
  const Scratch scratch;
  const fs::path file = scratch.write("a.csv", "time,speed\n0,9\n30,9\n31,5\n60,5\n");
  for (const std::string& wake : module_names("wake")) {
    CAPTURE(wake);
    // The mean wind is lower than that of the run, so the rest goes the way of turbulence.
    const Settings fixed_step{"time.step=10 deg"};
    const Run from_file(
        shipped("iea15mw.yaml"),
        coarse(wake) + fixed_step + Settings{fmt::format("inflow={{type: time_series, file: '{}'}}", file.string())});
    CHECK(power(from_file) == within(power(Run(shipped("iea15mw.yaml"), coarse(wake) + fixed_step)), 0.005));
  }
}

// Along a streamwise vortex the wind's speed is a passive scalar, which the swirl winds up.
TEST_CASE("a vortex along a sheared wind turns its profile") {
  const Scratch scratch;
  scratch.write("shear.csv", "time,speed,vertical_shear\n0,0.2,1\n");
  const fs::path file = scratch.write("a.yaml", R"(
fluid: {kinematic_viscosity: 0}
inflow: {type: time_series, file: shear.csv, reference_length: 1}
vortices: {line: {type: line, circulation: 1, core_radius: 1}}
wake: {cell_size: 0.25, boundaries: {x: {type: periodic, min: 0, max: 2}}, sgs: none, filters: {}, remesh_interval: 1}
time: {end: 2, step: 0.1}
output: {probes: [[1, 0.5, 0], [1, -0.5, 0]], report: false, fields: {write: false}})");
  const double turn = 2 * -std::expm1(-0.25) / (2 * pi * 0.25);
  for (const Settings& settings :
       {Settings{}, Settings{"wake.stretching=transposed"},
        Settings{"wake.type=particles", "wake.periods=8", "wake.kernel={type: gaussian, order: 6}", "time.step=0.5"}}) {
    Columns probes = Run(file, settings).table("probes.csv");
    CHECK((probes["u_1"].back() - probes["u_0"].back()) / 2 == within(0.2 * 0.5 * std::sin(turn), 0.05));
  }
}

TEST_CASE("a yawed rotor turns its wake the other way, with filaments and on the mesh") {
  for (const char* wake : {"filaments", "particle_mesh"}) {
    const Run run(shipped("iea15mw.yaml"),
                  coarse(wake) + Settings{"bodies.turbine.yaw=30 deg", "time.end=5 rev",
                                          "output.probes=[[0.6 D, 0, 0.2 D], [0.6 D, 0, -0.2 D]]"});
    Columns probes = run.table("probes.csv");
    CHECK(probes["v_0"].back() + probes["v_1"].back() < -1);
  }
}

TEST_CASE("bem's induction lags a pitch step, and its skew loads the upwind side") {
  const Settings step{"bodies.turbine.pitch=[[10, 0 deg], [10.5, 3 deg]]", "time={end: 300}"};
  Columns lagged = with_bem(step).table("loads_turbine.csv");
  const double steady = with_bem({"bodies.turbine.pitch=3 deg"}).summary("/bodies/turbine/thrust");
  CHECK(lagged["thrust"].back() == within(steady, 1e-3));
  CHECK(std::ranges::min(lagged["thrust"]) < 0.95 * steady);
  CHECK(std::ranges::min(with_bem(step + Settings{"wake.dynamic_inflow=false"}).table("loads_turbine.csv")["thrust"]) >
        0.995 * steady);

  const auto yaw_moment = [](const Run& run) { return run.table("loads_turbine.csv")["yaw_moment"].back(); };
  const Settings yawed{"bodies.turbine.yaw=30 deg"};
  const double vortices =
      yaw_moment(Run(shipped("iea15mw.yaml"), coarse("prescribed") + yawed + Settings{"time.end=6 rev"}));
  CHECK(vortices < 0);
  CHECK(yaw_moment(with_bem(yawed)) < 0.5 * vortices);
  CHECK(std::abs(yaw_moment(with_bem(yawed + Settings{"wake.skewed_wake=false"}))) < 0.5 * -vortices);
}

TEST_CASE("time tables read the same from a file, and a rerun finds it") {
  const Scratch scratch;
  const fs::path file = scratch.write("run.csv", "t;Speed [rpm];angle\n0;5;0\n10;7;4\n");
  const Run run = with_bem({fmt::format("bodies.turbine.speed={{file: '{}'}}", file.string()),
                            fmt::format("bodies.turbine.pitch={{file: '{}', column: angle}}", file.string())});
  CHECK(power(run) == within(power(with_bem({"bodies.turbine.speed=[[0, 5 rpm], [10, 7 rpm]]",
                                             "bodies.turbine.pitch=[[0, 0 deg], [10, 4 deg]]"})),
                             1e-9));
  CHECK(power(Run(run.folder() / "case.yaml")) == power(run));
  for (const auto& [setting, cause] : {std::pair{"bodies.turbine.speed=[[1, 1], [0, 2]]", "must rise"},
                                       {"bodies.turbine.speed={amplitude: 1, period: 5}", "its least value"},
                                       {"bodies.turbine.blade_lengths=[1, 0.9]", "each of the 3"},
                                       {"bodies.turbine.tower.diameter=5", "hub_height"},
                                       {"ground.height=0", "below the ground"},
                                       {"inflow={type: power_law, speed: 9}", "not above it"}}) {
    CHECK_MESSAGE(contains(refusal(shipped("iea15mw.yaml"), {setting}), cause), setting);
  }
}

TEST_CASE("a propeller and a cross-flow rotor have about the same loads with every wake that takes them") {
  const Scratch scratch;
  scratch.write("polars/flat.csv", "alpha,cl,cd\n-12,-1.2,0.01\n12,1.2,0.01\n");
  scratch.write("blade.csv", "r,chord,twist,airfoil\n0.2,0.15,42,flat\n0.5,0.13,22,\n1,0.08,13,\n");
  const fs::path propeller = scratch.write("a.yaml",
                                           "inflow: {speed: 1.5}\nbodies: {turbine: {type: propeller, blade: {file: "
                                           "blade.csv, polars: polars}, speed: 10}}");
  const fs::path cross_flow =
      scratch.write("b.yaml",
                    "inflow: {speed: 1}\nbodies: {turbine: {type: cross_flow_rotor, radius: 1, blades: 2, speed: 4, "
                    "blade: {span: 2, chord: 0.08, polar: polars/flat.csv}}}");
  for (const fs::path& file : {propeller, cross_flow}) {
    const Settings longer{"time.end=3 rev"};
    const double thrust = Run(file, coarse("filaments") + longer).summary("/bodies/turbine/thrust");
    CHECK(thrust > 0);
    for (const std::string& wake : module_names("wake")) {
      CAPTURE(wake);
      if (wake == "bem" && file == cross_flow) {
        CHECK(contains(refusal(file, coarse(wake)), "only rotors and propellers"));
        continue;
      }
      const Run run(file, coarse(wake) + longer);
      CHECK(run.summary("/bodies/turbine/thrust") == within(thrust, 0.08));
      CHECK(power(run) > 0);
    }
  }
}

TEST_CASE("a parked rotor across a storm has the drag of its blades") {
  const auto rotor = make<Body>(
      fmt::format("{{type: rotor, speed: 0, sections: 8, blade: {{straighten: true, file: '{}', polars: '{}'}}}}",
                  shipped("iea15mw/blade.csv").string(), shipped("iea15mw/polars").string()));
  Pose pose;
  rotor->place(0, {}, pose);
  double area = 0;  // m^2, times the drag coefficient in the undisturbed wind
  for (const Section& section : pose.sections)
    area +=
        section.chord * section.width * section.polar->at(std::atan2(section.normal.x, section.chordwise.x), 1e7).drag;
  for (const std::string& wake : module_names("wake")) {
    CAPTURE(wake);
    const Run run(shipped("iea15mw.yaml"),
                  coarse(wake) + Settings{"inflow.speed=50", "bodies.turbine.speed=0", "time={end: 8}"});
    CHECK(run.summary("/bodies/turbine/thrust") == within(1.225 / 2 * 2500 * area, 0.03));
  }
}

TEST_CASE("the shipped cases of motion and arrays run, shortened") {
  Columns surging =
      Run(shipped("iea15mw_surge.yaml"), coarse("filaments") + Settings{"time.end=4.5 rev"}).table("loads_turbine.csv");
  CHECK(surging["thrust"].back() > 1.1 * surging["thrust"][3 * 36]);  // moving upwind, and downwind
  const Run steering(shipped("iea15mw_steering.yaml"), quiet + Settings{"wake.cell_size=D/8", "time={end: 40}"});
  CHECK(steering.summary("/bodies/first/power") < steering.summary("/bodies/second/power"));
  const Run tidal(shipped("tidal_turbines.yaml"), quiet + Settings{"wake.cell_size=D/8", "time={end: 2 rev}"});
  const Run momentum(shipped("tidal_turbines.yaml"),
                     quiet + Settings{"wake=bem", "time={end: 2 rev}", "bodies.behind.position=[0, 9, 0]"});
  CHECK(tidal.summary("/bodies/left/cp") == within(momentum.summary("/bodies/left/cp"), 0.15));
}

TEST_CASE("the public turbines have the same power from each of their files") {
  const auto data = public_data("");
  if (!data) return;
  const auto from = [&](const char* file, const char* speed) {
    return power(with_bem(
        {fmt::format("bodies.turbine={{type: rotor, turbine: '{}', speed: {}}}", (*data / file).string(), speed),
         // The same models for all, since some files choose their own.
         "bodies.turbine.model.dynamic_stall=none",
         "wake={type: bem, skewed_momentum: true, drag_in_induction: true}"}));
  };
  const double iea =
      from("iea15mw/openfast/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile_AeroDyn15.dat", "6.394 rpm");
  CHECK(from("iea15mw/windio_v1/IEA-15-240-RWT.yaml", "6.394 rpm") == within(iea, 0.007));
  CHECK(from("iea15mw/windio_v2/IEA-15-240-RWT.yaml", "6.394 rpm") == within(iea, 0.007));
  CHECK(from("nrel5mw/hawc2/NREL_5MW_reference_wind_turbine_hs2.htc", "10.3 rpm") ==
        within(from("nrel5mw/openfast/NRELOffshrBsline5MW_Onshore_AeroDyn15.dat", "10.3 rpm"), 0.005));
}

}  // namespace wakeloom::test
