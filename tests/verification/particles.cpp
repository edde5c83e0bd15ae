#include <fmt/format.h>

#include "tests/support/vortices.hpp"

namespace wakeloom::test {
namespace {

// Thick and coarse, so that it has only a few thousand particles.
Settings small_ring(const Settings& more) {
  return Settings{"vortices.ring.core_radius=0.3",
                  "wake={type: particles, cell_size: 0.15, sgs: none, remesh_interval: 3}",
                  "wake.kernel={type: gaussian, order: 6, smoothing: 1.2}", "time={step: 0.1, end: 0.5}",
                  "output.fields.write=false"} +
         more;
}

Columns history_of(const Settings& settings) { return Run(shipped("ring.yaml"), settings).table("history.csv"); }

}  // namespace

TEST_CASE("a ring of free particles has its exact speed") {
  const Run run(shipped("ring.yaml"), {"wake={type: particles, cell_size: 0.06, kernel: {type: gaussian, order: 4}}",
                                       "time={step: 0.02, end: 0.02}"});
  Columns history = run.table("history.csv");
  CHECK(mean_speed(history) == within(0.23883, 0.008));
  CHECK(run.summary_text("/warnings") == "[]");
  CHECK(fs::exists(run.folder() / "fields/particles_0000.hdf"));
}

TEST_CASE("strength exchange diffuses to second order") {
  // A Lamb-Oseen vortex, on a periodic axis.
  const auto error = [](double cell_size) {
    Columns history =
        history_of({"vortices={line: {type: line, core_radius: 0.2, circulation: 0.01}}",
                    fmt::format("wake={{type: particles, sgs: none, integrator: rk3, periods: 2, cell_size: {}, "
                                "boundaries: {{x: {{type: periodic, min: 0, max: {}}}}}}}",
                                cell_size, 4 * cell_size),
                    "fluid.kinematic_viscosity=0.01", "time={step: 0.05, end: 0.25}", "wake.filters={}",
                    "output.fields.write=false"});
    CHECK(history["circulation_x"].back() == within(history["circulation_x"].front(), 1e-5));
    return history["enstrophy"].back() / history["enstrophy"].front() / (0.04 / 0.05) - 1;
  };
  const double coarse = error(0.08);
  const double fine = error(0.04);
  MESSAGE(fmt::format("errors {:.5f}, {:.5f}", coarse, fine));
  CHECK(std::abs(fine) < 0.01);
  CHECK(std::abs(std::log2(coarse / fine) - 2) < 0.3);
}

TEST_CASE("free particles carry a ring as the mesh does, with every module that suits them") {
  for (const char* kind : {"far_field", "kernel", "mapping", "integrator", "stretching", "sgs"}) {
    for (const std::string& name : module_names(kind)) {
      const std::string setting = fmt::format("wake.{}={}", kind, name);
      INFO(setting);
      if (const std::string reason = refusal(shipped("ring.yaml"), small_ring({setting})); !reason.empty()) {
        CHECK(contains(reason, fmt::format("wake.{}", kind)));
        CHECK(contains("spectral singular finite_difference conservative", name));
        continue;
      }
      const std::string same = std::string(kind) == "far_field" ? "wake.poisson=hockney" : setting;
      Columns free = history_of(small_ring({setting}));
      Columns mesh = history_of(
          small_ring({"wake.type=particle_mesh", "wake.stretching=transposed", "wake.integrator=ab2", same}));
      // m3 smooths the velocity of the mesh twice, and that of free particles not at all.
      CHECK(mean_speed(free) == within(mean_speed(mesh), name == "m3" ? 0.04 : 0.02));
      CHECK(free["impulse_x"].back() == within(mesh["impulse_x"].back(), 0.005));
      CHECK(free["enstrophy"].back() == within(mesh["enstrophy"].back(), 0.02));
    }
  }
}

TEST_CASE("free particles between planes equal the whole ring") {
  const Settings common{"fluid.kinematic_viscosity=0.01", "wake.sgs=rvm", "wake.filters={}",
                        "output.probes=[[0.3, 0.4, -0.5]]"};
  for (const std::string grid : {"staggered", "regular"}) {
    INFO(grid);
    const auto run = [&](double low, const char* boundaries) {
      return Run(
          shipped("ring.yaml"),
          small_ring(common + Settings{std::string("wake.grid=") + grid, std::string("wake.boundaries=") + boundaries,
                                       fmt::format("wake.domain={{min: [-2.4, {0}, {0}], max: [2.4, 3, 3]}}", low)}));
    };
    const Run whole = run(-3, "{}");
    const Run quarter = run(0, "{y: {type: symmetric, min: 0}, z: {type: symmetric, min: 0}}");
    for (const char* column : {"energy", "enstrophy", "centroid_x"}) {
      CHECK(quarter.table("history.csv")[column].back() == within(whole.table("history.csv")[column].back(), 1e-3));
    }
    CHECK(quarter.table("probes.csv")["w_0"].back() == within(whole.table("probes.csv")["w_0"].back(), 2e-3));
  }
}

TEST_CASE("free particles on a periodic axis, or between two walls, move as on the mesh") {
  for (const std::string type : {"periodic", "symmetric"}) {
    INFO(type);
    const bool periodic = std::string(type) == "periodic";
    const Settings common{fmt::format("wake.boundaries.x={{type: {}, min: -1.2, max: 1.2}}", type),
                          periodic ? "inflow.speed=4" : "inflow.speed=0", "output.probes=[[0.5, 0.4, 0]]"};
    const Run free(shipped("ring.yaml"), small_ring(common));
    const Run mesh(shipped("ring.yaml"), small_ring(common + Settings{"wake.type=particle_mesh"}));
    CHECK(free.table("history.csv")["energy"].back() == within(mesh.table("history.csv")["energy"].back(), 0.01));
    CHECK(free.table("probes.csv")["v_0"].back() == within(mesh.table("probes.csv")["v_0"].back(), 0.02));
  }
  CHECK(contains(refusal(shipped("ring.yaml"), small_ring({"wake.boundaries.z=flat"})), "use particle_mesh"));
}

TEST_CASE("relaxation and reprojection each remove divergence") {
  // A ring with a blob of radial vorticity in its core.
  const Scratch scratch;
  std::string table = "x,y,z,vorticity_x,vorticity_y,vorticity_z\n";
  for (int x = -4; x <= 4; ++x) {
    for (int y = -4; y <= 4; ++y) {
      for (int z = -4; z <= 4; ++z) {
        const Vec3 vorticity = 0.5 * std::exp(-(x * x + y * y + z * z) / 4.0) * Vec3{1.0 * x, 1.0 * y, 1.0 * z};
        table +=
            fmt::format("{},{},{},{},{},{}\n", 0.15 * x, 1 + 0.15 * y, 0.15 * z, vorticity.x, vorticity.y, vorticity.z);
      }
    }
  }
  const Settings spoilt{
      fmt::format("vortices.blob={{type: file, file: \"{}\"}}", scratch.write("blob.csv", table).string()),
      "wake.filters={}"};
  const auto divergence = [&](const Settings& more) {
    return history_of(small_ring(spoilt + more))["divergence"].back();
  };
  const double untreated = divergence({});
  CHECK(divergence({"wake.relaxation=10"}) < 0.8 * untreated);
  CHECK(divergence({"wake.filters={reprojection: {interval: 1}}"}) < 0.5 * untreated);
}

TEST_CASE("an elliptic wing has Prandtl's circulation, whatever the age at which its filaments become particles") {
  const Settings common{"bodies.wing.sections=15", "wake={cell_size: D/15, length: 4 D}", "time.end=25",
                        "output.fields.write=false"};
  for (const char* wake : {"particles", "particle_mesh"}) {
    for (const auto& [age, limit] : {std::pair{"none", 0.015}, {"1", 0.015}, {"0", 0.08}}) {
      const Run run(shipped("elliptic_wing.yaml"),
                    common + Settings{std::string("wake.type=") + wake, std::string("wake.near_wake.age=") + age});
      MESSAGE(fmt::format("{}, age {}: error {:.3f} %", wake, age, 100 * circulation_error(run)));
      CHECK(circulation_error(run) < limit);
    }
  }
}

TEST_CASE("setting one key of a default module keeps the others") {
  const Run run(shipped("ring.yaml"), {"wake={type: particles, cell_size: 0.2}", "wake.kernel.order=4",
                                       "wake.filters.magnitude.interval=2", "time.end=0.01"});
  CHECK(contains(read_file(run.folder() / "case.yaml"), "smoothing: 1.2"));
  CHECK(contains(read_file(run.folder() / "case.yaml"), "reprojection"));
}

TEST_CASE("free particles give the same result on any number of threads") {
  const Settings settings{"wake={type: particles, cell_size: D/10}", "time.end=50 deg", "wake.near_wake.age=0",
                          "wake.remesh_interval=2", "output.fields.write=false"};
  CHECK(read_file(Run(shipped("iea15mw.yaml"), settings, 1).folder() / "loads_turbine.csv") ==
        read_file(Run(shipped("iea15mw.yaml"), settings, 3).folder() / "loads_turbine.csv"));
}

}  // namespace wakeloom::test
