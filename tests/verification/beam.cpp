#include <fmt/format.h>
#include <complex>
#include <numeric>

#include "modules/structure/beam_turbine.hpp"
#include "tests/support/readers.hpp"
#include "tests/support/soft_turbine.hpp"

namespace wakeloom::test {
namespace {

using SectionDiagonal = std::array<double, 6>;

Beam uniform_beam(double length, const SectionDiagonal& diagonal, double mass = 1, double twist = 0) {
  Beam beam;
  for (const double span : {0.0, length}) {
    beam.stations.push_back({span, mass, diagonal[4], diagonal[3]});
    BeamSection& section = beam.sections.emplace_back(
        BeamSection{.span = span, .mass = mass, .inertia = {2e-3 * mass, 2e-3 * mass, 4e-3 * mass, 0}});
    for (int row = 0; row < 6; ++row) section.stiffness[row][row] = diagonal[row];
    beam.axis.push_back({.span = span, .twist = twist});
  }
  return beam;
}

Skeleton lone_blade(double length, const std::vector<Vec3>& points) {
  return {
      .blades = 1, .line = {{}, {.span = length}}, .points = points, .loaded_points = points.size(), .on_tower = false};
}

// A weightless blade on a fixed hub, under forces at some points.
class ClampedBeam {
 public:
  ClampedBeam(const Beam& beam, const std::vector<Vec3>& points, const std::string& keys = "")
      : structure(make<Structure>(fmt::format("{{type: beam, gravity: 0, {}}}", keys))),
        traits(structure->attach(lone_blade(beam.stations.back().span, points), {.blade = beam})),
        forces(points.size()) {}

  // `follow` may turn the forces with the posture.
  void settle(const std::function<void()>& follow = [] {}) {
    REQUIRE(structure->settle(drive, loads(), [&] {
      structure->place(drive, posture);
      follow();
    }));
    advance(0);
  }
  void advance(double step) {
    structure->advance(0, step, drive, loads(), response);
    structure->place(drive, posture);
  }
  [[nodiscard]] AirLoads loads() const {
    return [this](auto, std::span<SectionForce> found) { std::ranges::copy(forces, found.begin()); };
  }
  [[nodiscard]] const Response::Cut& tip() const { return response.cuts.back(); }

  std::shared_ptr<Structure> structure;
  StructureTraits traits;
  std::vector<SectionForce> forces;
  Drive drive{{}, {}, {}, 0, {{}}};
  Posture posture;
  Response response;
};

// The IEA 15 MW's blade, with 6 kN/m downwind and 1.5 kN/m towards its leading edge along its axis.
Response::Cut loaded_reference_blade(const Beam& beam) {
  std::vector<Vec3> points;
  std::vector<double> lengths;
  const auto place = [](const Station& at) { return Vec3{at.prebend, at.sweep, at.span}; };
  for (std::size_t outer = 1; outer < beam.axis.size(); ++outer) {
    for (int quarter = 0; quarter < 4; ++quarter) {
      points.push_back(lerp(place(beam.axis[outer - 1]), place(beam.axis[outer]), (quarter + 0.5) / 4));
      lengths.push_back(norm(place(beam.axis[outer]) - place(beam.axis[outer - 1])) / 4);
    }
  }
  ClampedBeam blade(beam, points);
  for (std::size_t point = 0; point < points.size(); ++point)
    blade.forces[point].force = lengths[point] * Vec3{6000, -1500, 0};
  blade.settle();
  // The root carries them all.
  CHECK(blade.response.cuts.front().force.x == within(6000 * std::reduce(lengths.begin(), lengths.end()), 0.005));
  return blade.tip();
}

const Settings as_beam{"bodies.t.structure.type=beam"};

}  // namespace

TEST_CASE("an exact beam rolls into a half and a full circle under a moment at its tip") {
  constexpr double length = 10;
  constexpr double bending = 1e3;
  for (const double turns : {0.5, 1.0}) {
    ClampedBeam beam(uniform_beam(length, {1e7, 1e7, 1e7, 1e6, bending, 1e6}),
                     {{0.5, 0, length}, {-0.5, 0, length}, {0, 0, length}, {0, 0, length / 2}});
    // A couple that turns with the tip, and grows slowly enough for it to follow.
    double share = 0;
    beam.settle([&] {
      share = std::min(1.0, share + 0.02);
      beam.forces[1].force = share * 2 * pi * turns * bending / length * beam.posture.points[2].axes[2];
      beam.forces[0].force = -beam.forces[1].force;
    });
    const double radius = length / (2 * pi * turns);
    for (const auto& [point, angle] : {std::pair{2, 2 * pi * turns}, {3, pi * turns}}) {
      const double error =
          norm(beam.posture.points[point].origin - radius * Vec3{1 - std::cos(angle), 0, std::sin(angle)});
      CHECK(error < 0.005 * length);
    }
  }
}

TEST_CASE("the 45 degree bend of Bathe and Bolourchi (1979) has their tip position") {
  // A unit square with E = 1e7 and no Poisson's ratio, on a radius of 100.
  constexpr double bending = 1e7 / 12;
  const double height = 100 * std::sin(pi / 4);
  Beam bend = uniform_beam(height, {5e6, 5e6, 1e7, bending, bending, bending});
  bend.axis.clear();
  for (int point = 0; point <= 200; ++point)
    bend.axis.push_back({.span = 100 * std::sin(pi / 800 * point), .prebend = 100 * (1 - std::cos(pi / 800 * point))});
  ClampedBeam beam(bend, {{bend.axis.back().prebend, 0, height}});
  beam.forces[0].force = {0, 600, 0};
  beam.settle();
  const Vec3 published{15.9, 53.4, 47.2};
  CHECK(norm(beam.posture.points[0].origin - published) < 0.005 * norm(published));
}

// The figures are beamdyn_driver's, from the part `beams` of tests/openfast.py.
TEST_CASE("a coupled composite beam and the IEA 15 MW's blade bend and twist as in BeamDyn") {
  const auto check = [](const Response::Cut& tip, const Vec3& deflection, const Vec3& rotation) {
    // BeamDyn's rotation is 4 tan(angle / 4) along its axis.
    const double twist = -4 * std::atan(norm(rotation) / 4) * rotation.z / norm(rotation);
    CHECK(norm(tip.deflection - deflection) < 0.01 * norm(deflection));
    CHECK(std::abs(tip.twist - twist) < 0.1 * degree);
  };
  Beam box = uniform_beam(10, {88.56e3, 38.78e3, 1368.17e3, 59.12e3, 141.47e3, 16.96e3});
  for (BeamSection& section : box.sections) {
    section.stiffness[3][4] = -370;
    section.stiffness[3][5] = 17610;
    section.stiffness[4][5] = -351;
  }
  ClampedBeam composite(box, {{0, 0, 10}});
  composite.forces[0].force = {300, 600, 0};
  composite.settle();
  check(composite.tip(), {0.3438066, 3.581826, -0.7955051}, {-0.5164993, 0.1441529, 0.3916549});

  const Beam blade = turbine_in(shipped("iea15mw/IEA-15-240-RWT.yaml")).mechanics.blade;
  check(loaded_reference_blade(blade), {10.98124, -1.717308, -0.1641196}, {0.02713932, 0.2392675, -0.03254467});
}

TEST_CASE("an exact beam converges to the elastica with the square of its elements' length") {
  // Mattiasson (1981): with P L^2 / EI = 2, the tip moves 0.49346 L across and 0.16064 L back.
  const auto error = [](int elements) {
    ClampedBeam beam(uniform_beam(1, {0, 0, 0, 1, 1, 1}), {{0, 0, 1}},
                     fmt::format("elements: {}, order: 10", elements));
    beam.forces[0].force = {2, 0, 0};
    beam.settle();
    return beam.tip().deflection;
  };
  const std::array found{error(16), error(32), error(64)};
  CHECK(norm(found[0] - found[1]) / norm(found[1] - found[2]) == within(4, 0.1));
  CHECK(norm(found[1] - Vec3{0.49346, 0, -0.16064}) < 2e-4);
}

TEST_CASE("an exact beam has a cantilever's frequencies and damping, and stiffens as in Wright et al. (1982)") {
  Beam beam = uniform_beam(10, {0, 0, 0, 9e5, 2e5, 4e3}, 5);
  beam.damping_times = {{0, 0, 0, 1e-4, 2e-3, 0}};
  ClampedBeam blade(beam, {});
  const auto mode = [&](const char* name, double speed) {
    blade.drive.azimuth.rate = speed;
    blade.settle();
    const auto modes = blade.structure->modes(blade.drive, {0, [](auto...) {}});
    const auto found = std::ranges::find(modes, name, &CoupledMode::name);
    REQUIRE(found != modes.end());
    return *found;
  };
  const double flap = 2;  // rad/s: sqrt(EI / (m L^4))
  CHECK(2 * pi * mode("blade_flap_1", 0).frequency == within(3.51602 * flap, 0.002));
  CHECK(2 * pi * mode("blade_flap_2", 0).frequency == within(22.0345 * flap, 0.005));
  CHECK(2 * pi * mode("blade_edge_1", 0).frequency == within(3.51602 * std::sqrt(18), 0.002));
  CHECK(2 * pi * mode("blade_torsion_1", 0).frequency == within(pi / 20 * std::sqrt(4e3 / 0.02), 0.002));
  CHECK(mode("blade_flap_1", 0).damping_ratio == within(2e-3 * 3.51602 * flap / 2, 0.01));
  CHECK(mode("blade_edge_1", 0).damping_ratio == within(1e-4 * 3.51602 * std::sqrt(18) / 2, 0.01));
  for (const auto& [speed, exact] : {std::pair{3.0, 4.7973}, {6, 7.3604}, {12, 13.1702}})
    CHECK(2 * pi * mode("blade_flap_1", speed * flap).frequency == within(exact * flap, 0.002));
}

TEST_CASE("an undamped, spinning exact beam keeps its energy for a hundred periods, and gains none at any step") {
  using namespace modules::structure;
  constexpr double speed = 3;
  const Beam beam = uniform_beam(10, {1e8, 1e8, 1e9, 9e5, 2e5, 4e3}, 5, 0.3);
  const BeamMesh mesh = mesh_beam(beam, lone_blade(10, {}), {32, 5}, 0.0);
  std::vector<Vec3> nodes(mesh.nodes.size());
  std::ranges::transform(mesh.nodes, nodes.begin(), &BeamNode::position);
  const double period = 2 * pi / mesh.modes[0].frequency;
  const auto kept = [&](double step) {
    BeamTurbine turbine({lone_blade(10, nodes), {}}, mesh);
    const Drive drive{{}, {}, {0, speed}, 0, {{}}};
    // Jacobi's integral: the energy in the turning axes, with the potential of the centrifugal force.
    const auto energy = [&] {
      Posture posture;
      turbine.place(drive, posture);
      double sum = 0;
      for (std::size_t node = 0; node < nodes.size(); ++node) {
        const BeamNode& body = mesh.nodes[node];
        const Frame& frame = posture.points[node];
        const auto kinetic = [&](const Vec3& velocity, const Vec3& spin) {
          const Vec3 own = frame.to_local(spin);
          return body.mass * dot(velocity, velocity) / 2 +
                 dot(velocity, cross(spin, frame.to_world(body.first_moment))) +
                 dot(own, own.x * body.inertia[0] + own.y * body.inertia[1] + own.z * body.inertia[2]) / 2;
        };
        const Vec3 turning{speed, 0, 0};
        const Vec3 carried = cross(turning, frame.origin);
        sum += kinetic(frame.velocity - carried, frame.spin - turning) - kinetic(carried, turning);
      }
      for (std::size_t index = 0; index < turbine.freedoms().size(); ++index)
        sum += turbine.freedoms()[index].stiffness * square(turbine.state.values[index]) / 2;
      return sum;
    };
    const double straight = energy();
    Response response;
    // Its first mode, plucked by a tenth of its length.
    turbine.state.values[turbine.first_mode(0)] = std::sqrt(5 * 10 / 4.);
    const double first = energy() - straight;
    for (long index = 0; index < std::lround(100 * period / step); ++index)
      turbine.advance(
          0, step, drive, [](auto, std::span<SectionForce> forces) { std::ranges::fill(forces, SectionForce{}); },
          response);
    return (energy() - straight) / first;
  };
  CHECK(kept(ClampedBeam(beam, {}).traits.longest_step) == within(1, 0.005));
  for (const double steps : {40.0, 10.0, 3.0, 0.5}) CHECK(kept(period / steps) < 1);
}

TEST_CASE("a step that is too long for a mode damps it by the stated ratio, and shorter ones are of second order") {
  const auto swing = [](double share, double periods) {
    ClampedBeam blade(uniform_beam(10, {0, 0, 0, 9e5, 2e5, 4e3}, 5), {{0, 0, 10}}, "damping_ratio: 0");
    blade.forces[0].force.x = 1;
    blade.settle();
    blade.forces[0] = {};
    const double period = 1 / blade.traits.frequencies.front().second;
    std::vector<double> tips;
    for (long step = 0; step < std::lround(periods / share); ++step) {
      blade.advance(share * period);
      tips.push_back(blade.posture.points[0].origin.x);
    }
    return tips;
  };
  // With five steps in a period, the amplitude falls in each by the principal root of the scheme's polynomial.
  const std::vector<double> tips = swing(0.2, 220);
  const auto size = [&](std::size_t first) { return std::ranges::max(std::span(tips).subspan(first, 50)); };
  const std::complex<double> z(0, 0.4 * pi);
  const double weight = 1 / (16 + 16 / std::pow(0.2 * pi, 6));
  std::complex<double> root = 1;
  for (int iteration = 0; iteration < 50; ++iteration)
    root = (1. + z * (0.5 - 2 * weight + weight / root)) / (1. - z * (0.5 + weight));
  CHECK(std::log(size(1050) / size(50)) / 1000 == within(std::log(std::abs(root)), 0.05));

  // A load that grows smoothly, and bends the spinning beam by a fifth of its length.
  const auto tip = [](int steps) {
    ClampedBeam blade(uniform_beam(10, {0, 0, 0, 9e5, 2e5, 4e4}, 5, 0.3), {{0, 0, 10}});
    blade.drive.azimuth.rate = 3;
    blade.settle();
    for (int step = 0; step < steps; ++step) {
      blade.forces[0].force = std::pow(std::sin(pi / 2 * (step + 0.5) / steps), 4) * Vec3{1500, 900, 0};
      blade.advance(1.0 / steps);
    }
    return blade.posture.points[0].origin;
  };
  const std::array found{tip(50), tip(100), tip(200)};
  CHECK(norm(found[0] - found[1]) / norm(found[1] - found[2]) > 3.5);
}

TEST_CASE("a turbine with exact beams agrees with one in modes while it bends little, mirrored or on a platform") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings common =
      controlled + Settings{"time={end: 1.5}", "bodies.t.platform={pitch: {amplitude: 2 deg, period: 2}}"};
  const Settings yawed{"bodies.t.yaw=15 deg"};
  Columns modal = Run(file, common + yawed +
                                Settings{"bodies.t.structure.settling_time=0", "bodies.t.structure.flap_modes=3",
                                         "bodies.t.structure.edge_modes=2"})
                      .table("loads_t.csv");
  Columns exact = Run(file, common + yawed + as_beam).table("loads_t.csv");
  Columns mirrored =
      Run(file, common + as_beam + Settings{"bodies.t.yaw=-15 deg", "bodies.t.rotation=counterclockwise"})
          .table("loads_t.csv");
  for (const char* column : {"speed", "tip_out_of_plane_2", "tip_in_plane_2", "root_out_of_plane_1", "root_in_plane_3",
                             "tower_fore_aft", "tower_top_fore_aft"}) {
    INFO(std::string(column));
    double size = 0;
    double difference = 0;
    for (std::size_t row = 0; row < exact[column].size(); ++row) {
      size += square(modal[column][row]);
      difference += square(exact[column][row] - modal[column].at(row));
    }
    CHECK(std::sqrt(difference / size) < 0.03);
    CHECK(mirrored[column].back() == within(exact[column].back(), 1e-4));
  }
}

TEST_CASE("a run starts in equilibrium, and its table along the beam and its clearance fit its loads") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings calm{"inflow.exponent=0",
                      "bodies.t.tilt=0 deg",
                      "bodies.t.structure.gravity=0",
                      "time.end=2 rev",
                      "bodies.t.structure.tower_modes=0",
                      "bodies.t.fatigue.start=0.5",
                      "bodies.t.model={unsteady: false}",
                      "bodies.t.tower={diameter: 1, influence: false, shadow: false}"};
  for (const char* structure : {"bodies.t.structure.settling_time=0", "bodies.t.structure.type=flexible"}) {
    const Run run(file, calm + Settings{structure});
    Columns loads = run.table("loads_t.csv");
    for (const char* column : {"tip_out_of_plane_1", "tip_in_plane_1", "tip_twist_1", "root_in_plane_1"}) {
      const auto [least, most] = std::ranges::minmax(loads[column]);
      CHECK_MESSAGE(most - least < 0.005 * std::abs(most), std::string(column));
    }
    const double cone = 2 * degree;
    CHECK(run.summary("/bodies/t/least_tower_clearance") ==
          within(1.5 - 0.5 + 10 * std::sin(cone) - loads["tip_out_of_plane_1"].back(), 0.005));
    if (!contains(structure, "flexible")) continue;
    Columns beam = run.table("beam_t.csv");
    CHECK(beam["flap_moment"].front() == within(loads["root_out_of_plane_1"].back(), 0.002));
    CHECK(beam["edge_moment"].front() == within(-loads["root_in_plane_1"].back(), 0.01));
    CHECK(beam["flap_deflection"].back() == within(loads["tip_out_of_plane_1"].back(), 0.002));
    // The integral of m r times the square of the speed.
    CHECK(beam["tension"].front() == within(36 * (48.5 * 48 - 4.25 * 992 / 3), 0.01));
  }
}

TEST_CASE("the coupled modes are those at which the turbine rings") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  // Its frequency (Hz) and damping ratio, from the peaks of a column after a jolt of the pitch.
  const auto ringing = [](Columns loads, const char* column) {
    const std::vector<double>& values = loads[column];
    const std::vector<double>& times = loads["time"];
    std::vector<std::pair<double, double>> swings;
    double low = 0;
    for (std::size_t row = values.size() / 4; row + 1 < values.size(); ++row) {
      if (values[row] < std::min(values[row - 1], values[row + 1])) low = values[row];
      if (values[row] > std::max(values[row - 1], values[row + 1]) && low != 0)
        swings.emplace_back(times[row], values[row] - low);
    }
    REQUIRE(swings.size() > 5);
    const auto cycles = static_cast<double>(swings.size() - 1);
    return std::pair{cycles / (swings.back().first - swings.front().first),
                     std::log(swings.front().second / swings.back().second) / (2 * pi * cycles)};
  };
  const Settings level{"inflow.exponent=0", "bodies.t.tilt=0 deg", "time={end: 10, step: 0.01}",
                       "bodies.t.structure.gravity=0"};
  for (const Settings& structure :
       {Settings{"bodies.t.structure.settling_time=0"}, as_beam + Settings{"bodies.t.structure.order=4"}}) {
    const Run turning(file, level + structure + Settings{"bodies.t.pitch=[[0, 0 deg], [0.2, 2 deg], [0.4, 0 deg]]"});
    Columns campbell = turning.table("campbell_t.csv");
    REQUIRE(campbell["speed"].at(5) == 6);
    const auto [frequency, damping] = ringing(turning.table("loads_t.csv"), "tower_top_fore_aft");
    CHECK(campbell["frequency_tower_fore_aft_1"][5] == within(frequency, 0.01));
    CHECK(campbell["damping_tower_fore_aft_1"][5] == within(damping, 0.15));
    CHECK(campbell["frequency_tower_side_1"][0] == within(turning.summary("/bodies/t/frequency_tower_side_1"), 1e-6));
    // Seen from the ground, the whirls lie the rotor's speed to either side.
    CHECK(2 * pi * (campbell["frequency_blade_edge_1_forward"][5] - campbell["frequency_blade_edge_1_backward"][5]) ==
          within(12, 0.1));
  }
}

TEST_CASE("a flexible wing twists as strip theory says, and one that flutters stops and names the mode") {
  const Scratch scratch;
  const auto wing = [&](const char* row) {
    scratch.write("beam.csv", fmt::format("r,mass,flap_stiffness,edge_stiffness,torsion_stiffness,torsion_inertia,"
                                          "elastic_axis,centre_of_mass\n0,{0}\n20,{0}\n",
                                          row));
    return scratch.write("wing.yaml", R"(
inflow: {speed: 20}
bodies:
  w: {type: wing, blade: {span: 40, chord: 0.5}, sections: 20, incidence: 2 deg, structure: {type: flexible, blade: beam.csv, gravity: 0, step: 0.0125}}
wake: {type: prescribed}
time: {end: 3, step: 0.025}
output: {report: false})");
  };
  const fs::path file = wing("10,5e8,5e9,1.5e4,0.2,0.05,0");
  const Run run(file);
  const Run rigid(file, {"bodies.w.structure=rigid"});
  // With the rigid wing's lift slope a, the lift grows by tan(k L) / (k L), where k^2 = q c a e / GJ. The twist adds
  // load near the tips, where the downwash takes more of it than on average.
  const double lift = rigid.summary("/bodies/w/lift") / 40;
  const double span = 20 * std::sqrt(lift / (2 * degree) * 0.05 / 1.5e4);
  CHECK(run.summary("/bodies/w/lift") == within(40 * lift * std::tan(span) / span, 0.04));
  Columns along = run.table("span_w.csv");
  double moment = 0;
  for (std::size_t row = 10; row < 20; ++row)
    moment += along["f_tangential"][row] * along["width"][row] * along["r"][row];
  CHECK(run.summary("/bodies/w/root_moment") == within(moment, 0.01));
  CHECK(-run.summary("/bodies/w/tip_twist") * degree == within(0.05 * moment / 1.5e4, 0.01));
  CHECK(along["circulation"].front() == within(along["circulation"].back(), 1e-4));

  const Run half(file, {"time.end=1.5"});
  const Outcome rest = wakeloom({"run", half.folder() / "case.yaml", "--output", half.folder(), "--restart",
                                 half.folder() / "checkpoint.h5", "--set", "time.end=3"});
  REQUIRE_MESSAGE(rest.status == 0, rest.errors);
  CHECK((half.table("loads_w.csv") == run.table("loads_w.csv")));

  const Outcome flutter = wakeloom(
      {"run", wing("10,5e6,5e7,4e3,0.2,0.05,0.2"), "--output", scratch.path() / "out", "--set", "time.end=60"});
  CHECK(flutter.status != 0);
  CHECK_MESSAGE(contains(flutter.errors, "has run away in the mode blade_"), flutter.errors);
  CHECK(contains(refusal(file, {"bodies.w.structure.hub_mass=3"}), "on a wing"));
}

TEST_CASE("flexible picks the beam for a blade that twists, and what either cannot use is refused") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings flexible{"bodies.t.structure.type=flexible", "time={end: 0.1}"};
  CHECK(fs::exists(Run(file, flexible).folder() / "beam_t.csv"));
  CHECK(contains(refusal(file, flexible + Settings{"bodies.t.structure.flap_modes=3"}), "so is a beam"));
  const std::string header = "r,mass,flap_stiffness,edge_stiffness";
  scratch.write("beam.csv", header + "\n2,40,4e6,9e6\n10,6,1e5,4e5\n");
  CHECK_FALSE(fs::exists(Run(file, flexible).folder() / "beam_t.csv"));
  CHECK(contains(refusal(file, flexible + Settings{"bodies.t.structure.elements=50"}), "so has modes"));
  const auto coupled = [&](double coupling) {
    scratch.write("beam.csv", fmt::format("{0},torsion_stiffness,torsion_inertia,flap_twist_coupling\n2,40,4e6,9e6,3e5,"
                                          "2,{1}\n10,6,4e6,9e6,3e5,0.2,{1}\n",
                                          header, coupling));
  };
  coupled(2e6);
  CHECK(contains(refusal(file, flexible), "beam.csv:2"));
  coupled(2e5);
  CHECK(contains(refusal(file, {}), "modes have no use"));
  const double feathering = Run(file, flexible).summary("/bodies/t/thrust");
  coupled(-2e5);
  CHECK(feathering < 0.98 * Run(file, flexible).summary("/bodies/t/thrust"));
}

TEST_CASE("every wake and lifting body carries exact beams") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings calm = as_beam + Settings{"inflow.exponent=0", "bodies.t.tilt=0 deg", "bodies.t.structure.gravity=0",
                                           "bodies.t.structure.step=0.01", "time={end: 1.5 rev, average: 0.5 rev}"};
  const auto compliance = [](const Run& run) {
    return run.summary("/bodies/t/tip_deflection") / run.summary("/bodies/t/root_moment");
  };
  const Run momentum(file, calm);
  std::vector<Settings> cases;
  for (const std::string& wake : module_names("wake"))
    cases.push_back({fmt::format("wake={{type: {}{}}}", wake,
                                 wake.starts_with("particle") ? ", cell_size: D/8, length: 1 D" : "")});
  for (const std::string& model : module_names("lifting_body")) {
    const std::string keys = model == "prescribed_circulation"
                                 ? ", file: " + (momentum.folder() / "span_t.csv").string()
                                 : (model == "panel" ? ", boundary_layer: false, chordwise_panels: 24" : "");
    cases.push_back({"wake={cell_size: D/8, length: 1 D}", fmt::format("bodies.t.model={{type: {}{}}}", model, keys)});
  }
  for (const Settings& each : cases)
    CHECK_MESSAGE(compliance(Run(file, calm + each)) == within(compliance(momentum), 0.03), each.back());
}

}  // namespace wakeloom::test
