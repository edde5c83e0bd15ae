#include <fmt/format.h>

#include "tests/support/vortices.hpp"

namespace wakeloom::test {

TEST_CASE("an elliptic wing has Prandtl's lift, drag and circulation, whatever the cell size") {
  for (const char* cell_size : {"D/24", "D/10"}) {
    const Run run(shipped("elliptic_wing.yaml"), {std::string("wake.cell_size=") + cell_size});
    MESSAGE(fmt::format("{}: cl {:.5f}, cd {:.6f}, circulation error {:.3f} %", cell_size,
                        run.summary("/bodies/wing/cl"), run.summary("/bodies/wing/cd"), 100 * circulation_error(run)));
    CHECK(run.summary("/bodies/wing/cl") == within(0.4765, 0.004));
    CHECK(run.summary("/bodies/wing/cd") == within(square(0.4765) / 20, 0.02));  // cl^2 / (pi AR), with AR = 20 / pi
    CHECK(circulation_error(run) < 0.004);
  }
}

TEST_CASE("a rectangular wing at incidence has the lift of Glauert's series") {
  // Prandtl's equation for an aspect ratio of 2 pi, solved with 200 terms, gives a lift slope of 4.583.
  const Run run(shipped("elliptic_wing.yaml"),
                {"bodies.wing.blade={span: 6.283185, chord: 1}", "bodies.wing.incidence=2 deg", "inflow={speed: 1}",
                 "wake.cell_size=D/12", "time.end=45"});
  CHECK(run.summary("/bodies/wing/cl") == within(4.583 * 2 * degree, 0.005));
}

TEST_CASE("two wings side by side gain lift from each other") {
  const auto half = [](const char* name, double y) {
    return fmt::format("bodies.{}={{type: wing, blade: {{span: 3, chord: 1}}, sections: 12, position: [0, {}, 0]}}",
                       name, y);
  };
  const std::vector<std::string> common{"wake.cell_size=0.4", "wake.length=20", "time.end=25"};
  const auto with = [&](std::vector<std::string> settings) {
    settings.insert(settings.end(), common.begin(), common.end());
    return settings;
  };
  const Run alone(shipped("elliptic_wing.yaml"), with({half("wing", 0)}));
  const Run pair(shipped("elliptic_wing.yaml"), with({half("wing", -1.6), half("other", 1.6)}));
  const Run whole(shipped("elliptic_wing.yaml"), with({"bodies.wing.blade={span: 6, chord: 1}"}));
  // The gap between them leaks, so they lie between a wing on its own and one of both spans.
  CHECK(pair.summary("/bodies/wing/cl") == within(pair.summary("/bodies/other/cl"), 1e-3));
  CHECK(pair.summary("/bodies/wing/cl") > 1.04 * alone.summary("/bodies/wing/cl"));
  CHECK(pair.summary("/bodies/wing/cl") < whole.summary("/bodies/wing/cl"));
}

}  // namespace wakeloom::test
