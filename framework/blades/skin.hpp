#pragma once

#include <array>
#include <cstdint>
#include <vector>
#include "framework/core/vec3.hpp"

namespace wakeloom {

// The flow on a surface of panels: strips side by side, each a run of panels around a section from the trailing edge
// over the suction side, or along a hull from its nose.
struct Skin {
  // The numbers are those of the result files.
  enum class Regime : std::uint8_t { inviscid, laminar, turbulent, separated, polar };

  struct Cell {
    double x = 0;         // over the chord or length
    double pressure = 0;  // Pa, above the ambient
    double pressure_coefficient = 0;
    double skin_friction = 0;  // both over the dynamic pressure of the strip's onset flow
    Regime regime = Regime::inviscid;

    void keep(auto& archive) {
      archive("x", x)("pressure", pressure)("pressure_coefficient", pressure_coefficient);
      archive("skin_friction", skin_friction)("regime", regime);
    }
  };
  // Places are over the chord, on the suction and the pressure side, and 1 if there is none.
  struct Strip {
    double span = 0;  // m
    std::array<double, 2> transition{1, 1};
    std::array<double, 2> separation{1, 1};
    double polar_share = 0;  // of its loads

    void keep(auto& archive) {
      archive("span", span)("transition", transition)("separation", separation)("polar_share", polar_share);
    }
  };

  std::size_t run = 0;      // panels in a strip
  std::vector<Vec3> nodes;  // by edge, and then along the run
  std::vector<Cell> cells;  // by strip, likewise
  std::vector<Strip> strips;

  // Counter-clockwise, seen from outside, unless the blade is mirrored.
  [[nodiscard]] std::array<Vec3, 4> corners(std::size_t cell) const {
    const Vec3* first = &nodes[cell + cell / run];
    return {first[0], first[run + 1], first[run + 2], first[1]};
  }
};

}  // namespace wakeloom
