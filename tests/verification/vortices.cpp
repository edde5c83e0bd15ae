#include "tests/support/vortices.hpp"

#include <fmt/format.h>

#include <complex>

namespace wakeloom::test {

TEST_CASE("Hill's vortex travels at its speed") {
  const Run run(shipped("ring.yaml"),
                {"vortices={hill: {type: hill, radius: 1, speed: 1}}", "wake={cell_size: 0.03125, sgs: none}",
                 "time.end=1", "output.fields.write=false", "output.probes=[[0, 0, 0]]"});
  Columns history = run.table("history.csv");
  MESSAGE(fmt::format("speed {:.5f}", mean_speed(history)));
  CHECK(mean_speed(history) == within(1, 0.002));
  CHECK(run.table("probes.csv")["u_0"].front() == within(2.5, 0.005));
  CHECK(history["energy"].front() == within(10 * pi / 7, 0.005));
  CHECK(history["impulse_x"].back() == within(2 * pi, 0.005));
}

TEST_CASE("Kirchhoff's ellipse turns at its rate") {
  using Complex = std::complex<double>;
  const Run run(shipped("ellipse.yaml"), {"output.fields.write=false"});
  Columns probes = run.table("probes.csv");
  const double circulation = run.table("history.csv")["circulation_z"].front();
  CHECK(circulation == within(pi / 2, 0.01));  // the nodes inside a sharp edge
  // Outside, u - i v = circulation / (i pi (z + sqrt(z^2 - c^2))), where c is the focus.
  double angle = 0;
  for (std::size_t row = 0; row < probes["time"].size(); ++row) {
    const Complex root = circulation / (Complex(0, pi) * Complex(probes["u_0"][row], -probes["v_0"][row])) - 1.2;
    angle += std::remainder(std::arg(square(1.2) - root * root) / 2 - angle, pi);
  }
  MESSAGE(fmt::format("rate {:.5f}", angle / probes["time"].back()));
  CHECK(angle / probes["time"].back() == within(2.0 / 9, 0.001));
}

TEST_CASE("a Lamb-Oseen vortex spreads as it should, across any flat axis") {
  for (const auto& [flat, axis] : {std::pair{"x", "[1, 0, 0]"}, {"y", "[0, 1, 0]"}, {"z", "[0, 0, 1]"}}) {
    const Run run(shipped("ring.yaml"),
                  {fmt::format("vortices={{line: {{type: line, core_radius: 0.2, circulation: 1, axis: {}}}}}", axis),
                   fmt::format("wake.boundaries.{}=flat", flat), "fluid.kinematic_viscosity=0.01", "time.end=1"});
    Columns history = run.table("history.csv");
    CHECK(history["enstrophy"].back() == within(1 / (2 * pi * (0.04 + 4 * 0.01)), 0.005));
    CHECK(history[std::string("circulation_") + flat].back() == within(1, 1e-4));
  }
}

TEST_CASE("the Taylor-Green vortex follows the direct simulation of Dairay et al. (2017)") {
  Columns history = Run(shipped("taylor_green.yaml"), {"time={step: 0.05, end: 4}", "output.fields.write=false"})
                        .table("history.csv");
  CHECK(history["energy"].front() / cube(pi) == within(0.125, 1e-5));
  CHECK(history["energy"].back() / cube(pi) == within(0.121508, 5e-4));
  CHECK(history["enstrophy"].back() / cube(pi) == within(3.306, 0.005));
}

TEST_CASE("multistep integrators keep their accuracy when every step remeshes") {
  const auto enstrophy = [](const std::string& integrator) {
    return Run(shipped("taylor_green.yaml"),
               {"wake.domain.cells=[16, 16, 16]", "wake.remesh_interval=1", "wake.filters={}",
                "time={step: 0.04, end: 2}", "wake.integrator=" + integrator, "output.fields.write=false"})
        .table("history.csv")["enstrophy"]
        .back();
  };
  const double reference = enstrophy("rk4");
  const double first_order = std::abs(enstrophy("euler") - reference);
  for (const char* name : {"ab2", "leapfrog", "abm4"}) {
    INFO(name);
    CHECK(std::abs(enstrophy(name) - reference) < first_order / 5);
  }
}

TEST_CASE("mode energies add up to the energy, and find a ring's wave") {
  const auto modes_of = [](double amplitude) {
    const Run run(shipped("ring.yaml"),
                  {fmt::format("vortices.ring.perturbation={{amplitude: {}, lowest: 5, highest: 5}}", amplitude),
                   "wake.cell_size=0.05", "time.end=0.01", "output.modes.highest=12", "output.fields.write=false"});
    Columns modes = run.table("modes.csv");
    double sum = 0;
    for (int mode = 0; mode <= 12; ++mode) {
      const double energy = modes[fmt::format("energy_{}", mode)].front();
      sum += energy;
      if (mode % 5 != 0) CHECK(std::abs(energy) < 0.01 * modes["energy_5"].front());
    }
    CHECK(sum == within(run.table("history.csv")["energy"].front(), 2e-3));
    return modes;
  };
  CHECK(modes_of(0.02)["energy_5"].front() == within(4 * modes_of(0.01)["energy_5"].front(), 0.02));
}

TEST_CASE("a run starts from the field that another wrote") {
  const Run first(shipped("ring.yaml"), {"wake.cell_size=0.08", "time.end=0.5"});
  const Run second(shipped("ring.yaml"),
                   {fmt::format("vortices={{old: {{type: file, file: \"{}\", offset: [1, 0, 0], scale: 2}}}}",
                                (first.folder() / "fields/wake_0000.hdf").string()),
                    "wake.cell_size=auto", "time.end=0.01"});
  Columns before = first.table("history.csv");
  Columns after = second.table("history.csv");
  CHECK(after["energy"].front() == within(4 * before["energy"].back(), 1e-4));
  CHECK(after["centroid_x"].front() == within(1 + before["centroid_x"].back(), 1e-4));
}

TEST_CASE("a table of vorticity may come in any order, and says what it lacks") {
  const Scratch scratch;
  std::string rows;
  for (int row = 0; row < 41 * 41; ++row) {
    const int node = row * 17 % (41 * 41);
    const int line = node / 41;
    const Vec3 at{0.05 * (node % 41 - 20), 0.05 * (line - 20), 0};
    rows += fmt::format("{:.2f},{:.2f},{}\n", at.x, at.y, std::exp(-dot(at, at) / 0.04) / (0.04 * pi));
  }
  const auto settings = [&](const std::string& text) {
    return Settings{fmt::format("vortices={{a: {{type: file, file: \"{}\"}}}}", scratch.write("a.csv", text).string()),
                    "wake={boundaries: {z: flat}}", "time.end=0.01"};
  };
  Columns history = Run(shipped("ring.yaml"), settings("x,y,vorticity_z\n" + rows)).table("history.csv");
  CHECK(history["circulation_z"].front() == within(1, 1e-4));
  CHECK(history["enstrophy"].front() == within(1 / (2 * pi * 0.04), 1e-4));
  CHECK(contains(refusal(shipped("ring.yaml"), settings("x,y,omega\n" + rows)), "vorticity"));
  CHECK(contains(refusal(shipped("ring.yaml"), settings("x,y,vorticity_z\n0.013,0,1\n" + rows)), "a.csv"));
}

TEST_CASE("the ready cases of vortices start without a warning") {
  for (const char* name :
       {"four_vortex_wake", "helical_wake", "leapfrogging_rings", "perturbed_ring", "ring_collision"}) {
    INFO(name);
    const Run run(shipped(fmt::format("{}.yaml", name)),
                  {"time.end=0.002", "output={diagnostics: true}", "output.fields.write=false"});
    CHECK(run.summary_text("/warnings") == "[]");
    Columns history = run.table("history.csv");
    CHECK(history["energy"].back() == within(history["energy"].front(), 1e-3));
    CHECK(history["divergence"].front() < 0.01);
  }
}

}  // namespace wakeloom::test
