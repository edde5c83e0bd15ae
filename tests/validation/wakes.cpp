#include <fmt/format.h>

#include "framework/files/vorticity_file.hpp"
#include "tests/support/vortices.hpp"

namespace wakeloom::test {
namespace {

// Of the axial vorticity in the half y > 0 of a plane behind a wing.
struct HalfWake {
  int peaks = 0;  // that reach a tenth of the highest
  Vec3 centroid;
};

HalfWake half_wake(const SampledVorticity& field, double x) {
  const Box box{{}, field.shape};
  const auto plane = static_cast<int>(std::lround((x - field.origin.x) / field.spacing.x));
  const auto first = static_cast<int>(std::lround(-field.origin.y / field.spacing.y)) + 1;
  const Box half{{plane, first, 1}, {plane + 1, box.high[1] - 1, box.high[2] - 1}};
  const auto at = [&](const Node& node) { return static_cast<double>(field.values[box.offset(node)][0]); };
  HalfWake found;
  double circulation = 0;
  double highest = 0;
  for_each_node(half, [&](const Node& node) {
    circulation += at(node);
    found.centroid += at(node) * Grid{field.origin, field.spacing.x}.position(node);
    highest = std::max(highest, at(node));
  });
  found.centroid = found.centroid / circulation;
  for_each_node(half, [&](const Node& node) {
    bool peak = at(node) > highest / 10;
    for_each_node({{plane, node[1] - 1, node[2] - 1}, {plane + 1, node[1] + 2, node[2] + 2}},
                  [&](const Node& other) { peak &= at(other) <= at(node); });
    found.peaks += peak ? 1 : 0;
  });
  return found;
}

}  // namespace

TEST_CASE("a viscous ring of free particles decays as on the mesh") {
  const Settings common{"fluid.kinematic_viscosity=0.02", "time.end=0.25", "output.fields.write=false"};
  Columns mesh = Run(shipped("ring.yaml"), common).table("history.csv");
  Columns free = Run(shipped("ring.yaml"),
                     common + Settings{"wake={type: particles, cell_size: 0.04, kernel: {type: gaussian, order: 4}}"})
                     .table("history.csv");
  for (const char* column : {"energy", "enstrophy"}) {
    const double ratio = (free[column].front() - free[column].back()) / (mesh[column].front() - mesh[column].back());
    MESSAGE(fmt::format("{} falls {:.4f} times as much", column, ratio));
    CHECK(ratio == within(1, 0.03));
  }
  CHECK(mean_speed(free) == within(mean_speed(mesh), 0.01));
}

TEST_CASE("an elliptic wing with free particles has Prandtl's circulation at 15 and at 90 sections") {
  for (const int sections : {15, 90}) {
    const Run run(shipped("elliptic_wing.yaml"), {"wake=particles", fmt::format("bodies.wing.sections={}", sections)});
    MESSAGE(fmt::format("{} sections: {:.3f} % in {:.0f} s", sections, 100 * circulation_error(run),
                        run.summary("/wall_seconds")));
    CHECK(circulation_error(run) < 0.01);
  }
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
  CHECK(disc == within(line, 0.05));
}

TEST_CASE("the wake of an elliptic wing rolls up into two vortices that sink at their rate") {
  const Run run(shipped("elliptic_wing.yaml"), {"wake.length=28 D", "time.end=150"});
  const SampledVorticity field = read_vorticity(run.folder() / "fields/wake_0000.hdf");
  const HalfWake before = half_wake(field, 90);
  const HalfWake after = half_wake(field, 110);
  const Vec3 path = after.centroid - before.centroid;
  const double sinking = norm({1, 0, 0.1}) * std::tan(std::atan(0.1) - std::atan2(path.z, path.x));
  MESSAGE(fmt::format("sinks at {:.5f} m/s, at y = {:.4f} m", sinking, half_wake(field, 100).centroid.y));
  CHECK(half_wake(field, 100).peaks == 1);
  CHECK(half_wake(field, 100).centroid.y == within(1.9635, 0.01));
  CHECK(sinking == within(0.00970, 0.05));
}

}  // namespace wakeloom::test
