#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "framework/blades/polar.hpp"

namespace wakeloom {

struct Station {
  double span = 0;     // m along the pitch axis
  double chord = 0;    // m
  double twist = 0;    // rad, positive to feather
  double prebend = 0;  // m, of the quarter chord, towards the suction side of the untwisted blade (downwind)
  double sweep = 0;    // m, towards its trailing edge
};

struct AirfoilStation {
  double span = 0;
  std::shared_ptr<const Polar> polar;
};

// A blade as a file describes it. Everything is linear between stations.
struct Blade {
  std::vector<Station> stations;         // two or more, by rising span
  std::vector<AirfoilStation> airfoils;  // one or more, by rising span
  bool measured_from_root = false;       // rather than from the rotor's axis
  std::vector<std::string> warnings;

  [[nodiscard]] double aspect_ratio() const;
};

struct Panel {
  Station control;      // the blade at the control point
  double fraction = 0;  // where that lies between the panel's edges
  BlendedPolar polar;
};

// A blade cut into panels.
struct BladeLayout {
  std::vector<Station> edges;
  std::vector<Panel> panels;
};

// The share of the span at which cosine spacing puts `position`, which runs from 0 to `panels`.
double cosine_spacing(double position, int panels);

// Cosine-spaced panels or, with no count, one between each pair of stations.
BladeLayout lay_out(const Blade& blade, std::optional<int> panels);

}  // namespace wakeloom
