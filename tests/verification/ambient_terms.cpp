#include "framework/wake/ambient_terms.hpp"

#include <fmt/format.h>

#include "framework/backend/host/host_mesh.hpp"
#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {

// In a wind of 10 along x, the wake's velocity is (-2 + y / 2, 1, 0). A force f on a layer of thickness h changes the
// impulse, which is the moment of the vorticity about the ground, by f h on each unit of area.
TEST_CASE("the stress of a rough ground gives the wake its impulse, on both kinds of grid") {
  constexpr double size = 0.1;
  constexpr double coefficient = 0.01;
  const auto stress = [](double y) {
    const Vec3 flow{8 + y / 2, 1, 0};
    return -coefficient * (norm(flow) * flow - Vec3{100, 0, 0});
  };
  for (const bool on_faces : {false, true}) {
    CAPTURE(on_faces);
    MeshGeometry geometry{size};
    geometry.boundaries.low[2] = Face::symmetric;
    geometry.boundaries.nodes.low[2] = 0;
    geometry.boundaries.nodes_on_faces = on_faces;
    const Field induced =
        field_of({{-4, -4, 0}, {4, 4, 8}}, [](const Node& node) { return Vec3{-2 + size * node[1] / 2, 1, 0}; });
    Field rate = field_of({{-2, -2, 0}, {2, 2, 6}}, [](const Node& /*node*/) { return Vec3{}; });
    HostMesh(geometry).add_wall_stress({induced, induced, {10, 0, 0}, on_faces ? 1 : 0, coefficient, 0}, rate);
    Vec3 impulse;
    double upright = 0;
    for (int layer = 0; layer < 6; ++layer) {
      const Vec3 vorticity = rate.at({0, 1, layer});
      impulse += square(size) * (layer + (on_faces ? 0 : 0.5)) * cross({0, 0, 1}, vorticity);
      upright += size * vorticity.z;
    }
    CHECK(norm(impulse - stress(size)) < 1e-5);
    CHECK(upright == within(-(stress(size + 1e-4).x - stress(size - 1e-4).x) / 2e-4, 1e-3));
  }
}

TEST_CASE("the ground has the roughness of the wind's log law, and its stress refills the wake beside it") {
  const auto near_ground = [](const Settings& settings) {
    const Run run(shipped("iea15mw_far_wake.yaml"),
                  Settings{"inflow={type: log_law, speed: 8, roughness: 0.5}", "bodies.turbine.position=[0, 0, 125]",
                           "bodies.turbine.sections=6", "wake={cell_size: D/6, length: 5 D}", "time={end: 240}",
                           "output={probes: [[700, 0, 20]], fields: {write: false}, report: false}"} +
                      settings);
    return run.table("probes.csv")["u_0"].back();
  };
  const double automatic = near_ground({});
  const double slipping = near_ground({"ground.roughness=0"});
  MESSAGE(fmt::format("{:.3f} m/s, and {:.3f} m/s on a slip wall", automatic, slipping));
  CHECK(near_ground({"ground.roughness=0.5"}) == within(automatic, 1e-4));
  CHECK(automatic > slipping + 0.05);
}

// Isotropic turbulence has von Karman's correlations f(r) and g(r) = f + r f' / 2, and F2 = 2 sigma^2 (3 - f - 2 g).
TEST_CASE("the viscosity of the unresolved eddies follows from the inflow's structure function") {
  constexpr double length = 20;
  const auto inflow = make<Inflow>("{type: turbulent, speed: 10, intensity: 0.1, gamma: 0, length: 20}");
  inflow->attach({{0, 0, 100}, 10, {}});
  Scene scene;
  scene.inflow = inflow.get();
  Layout layout;
  layout.wind = {10, 0, 0};
  HostMesh mesh(MeshGeometry{});
  for (const double size : {2.5, 10.0}) {
    layout.grid.cell_size = size;
    const double r = 2 * size / length;
    const double factor = 2 / std::tgamma(1. / 3) * std::cbrt(r / 2);
    const double f = factor * std::cyl_bessel_k(1. / 3, r);
    const double g = f - factor * r / 2 * std::cyl_bessel_k(2. / 3, r);
    CHECK(AmbientTerms(scene, layout, mesh, *make<SubGridModel>("rvm")).viscosity() ==
          within(0.024 * 2 * size * std::sqrt(2 * (3 - f - 2 * g)), 0.03));
  }
  CHECK(AmbientTerms(scene, layout, mesh, *make<SubGridModel>("smagorinsky")).viscosity() == 0);
}

// A turbulent inflow's mean shear is part of the turbulence term, and a steady one's has terms of its own. The wind's
// speed sets only how far from the ring the turbulence term fades: in a fast wind, within the cloud of particles.
TEST_CASE("without eddies, the turbulence term is that of the shear, and the same in both wakes of particles") {
  const auto growth = [](const std::string& wake, const std::string& inflow, double speed) {
    const Run run(
        shipped("ring.yaml"),
        {fmt::format("vortices.ring={{type: ring, radius: 1, core_radius: 0.4, circulation: 30, position: [0, 0, {}]}}",
                     speed),
         fmt::format("inflow={{speed: {0}, exponent: 1, reference_height: {0}, type: {1}}}", speed, inflow),
         "wake={type: " + wake + ", cell_size: 0.2, mapping: m4_prime, sgs: none}", "time={step: 0.005, end: 0.02}",
         "output={diagnostics: true, fields: {write: false}, report: false}"});
    const std::vector<double> impulse = run.table("history.csv")["impulse_z"];
    return impulse.back() - impulse.front();
  };
  const std::string calm = "synthetic_eddies, intensity: 0";
  CHECK(growth("particle_mesh", calm, 5) == within(growth("particle_mesh", "power_law", 5), 0.05));
  const double without = growth("particle_mesh", calm, 5000);
  const double on_mesh = growth("particle_mesh", calm, 100) - without;
  CHECK(std::abs(on_mesh) > 0.05 * std::abs(without));
  CHECK(growth("particles", calm, 100) - growth("particles", calm, 5000) == within(on_mesh, 0.15));
}

TEST_CASE("keys for turbulence and the ground are refused where they do nothing") {
  const fs::path file = shipped("iea15mw_far_wake.yaml");
  CHECK(contains(refusal(file, {"inflow={speed: 8}", "wake.sgs.ambient_constant=0.1"}), "without a turbulent inflow"));
  CHECK(contains(refusal(file, {"ground={roughness: 0.1}"}), "without ground.height"));
  CHECK(
      contains(refusal(shipped("iea15mw_yaw_shear.yaml"), {"ground.roughness=0.1", "wake=filaments"}), "no viscosity"));
}

}  // namespace wakeloom::test
