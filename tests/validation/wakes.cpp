#include <fmt/format.h>

#include "tests/support/vortices.hpp"

namespace wakeloom::test {

TEST_CASE("a viscous ring of free particles decays as on the mesh") {
  const Settings common{"fluid.kinematic_viscosity=0.02", "time.end=0.25", "output.fields.write=false"};
  Columns mesh = Run(shipped("ring.yaml"), common).table("history.csv");
  Columns free = Run(shipped("ring.yaml"),
                     common + Settings{"wake={type: particles, cell_size: 0.04, kernel: {type: gaussian, order: 4}}"})
                     .table("history.csv");
  for (const char* column : {"energy", "enstrophy"}) {
    const double ratio = (free[column].front() - free[column].back()) / (mesh[column].front() - mesh[column].back());
    MESSAGE(fmt::format("{} falls {:.4f} times as much", column, ratio));
    CHECK(ratio == within(1, 0.01));
  }
  CHECK(mean_speed(free) == within(mean_speed(mesh), 0.01));
}

TEST_CASE("an actuator disc half in another's wake has the lifting line's power") {
  const auto power = [](const std::string& model) {
    const std::string rotor =
        fmt::format("type: rotor, model: {}, sections: 18, blade: {{file: \"{}\", polars: \"{}\", straighten: true}}",
                    model, shipped("iea15mw/blade.csv").string(), shipped("iea15mw/polars").string());
    return Run(shipped("iea15mw_row.yaml"),
               {fmt::format(
                    "bodies={{a: {{{0}, speed: 6.394 rpm}}, b: {{{0}, speed: 5.5 rpm, position: [3 D, 0.5 D, 0]}}}}",
                    rotor),
                "wake={cell_size: D/14, length: 3 D}", "time={end: 30 rev, average: 10 rev}"})
        .summary("/bodies/b/power");
  };
  const double line = power("lifting_line");
  const double disc = power("actuator_disc");
  MESSAGE(fmt::format("over the lifting line's: disc {:.3f}, actuator line {:.3f}", disc / line,
                      power("actuator_line") / line));
  CHECK(disc == within(line, 0.03));
}

}  // namespace wakeloom::test
