#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>
#include "framework/blades/blade.hpp"
#include "framework/core/curve.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// Offsets have x towards the suction side of the untwisted blade, and y towards its trailing edge. A tower's flap is
// fore-aft, and its edge side to side.
struct BeamStation {
  double span = 0;               // m from the beam's root
  double mass = 0;               // kg/m
  double flap_stiffness = 0;     // N m^2
  double edge_stiffness = 0;     // N m^2
  double twist = 0;              // rad, of the principal axes, positive to feather
  double torsion_stiffness = 0;  // N m^2; 0 if it is not known
  double torsion_inertia = 0;    // kg m, about the centre of mass
  Vec3 elastic_axis{};           // m
  Vec3 centre_of_mass{};         // m
};

// A cross-section in full. Its own axes have x towards the suction side, y towards the trailing edge and z along the
// beam's axis, and everything is per length of that axis.
struct BeamSection {
  double span = 0;  // m from the beam's root, along the pitch axis
  // Its upper triangle: shear along x and y, extension, bending about x and y, torsion. 0 on the diagonal is rigid.
  std::array<std::array<double, 6>, 6> stiffness{};
  double mass = 0;  // kg/m
  Vec3 centre{};    // m, of the mass
  // kg m, about the origin: the entries xx, yy, zz and xy of the tensor
  std::array<double, 4> inertia{};
  Vec3 origin{};     // m from the beam's axis, in the twisted axes of that
  double twist = 0;  // rad, of its own axes from those, positive to feather
};

// What a file says of the first modes of one kind, by their order.
struct ModeTuning {
  std::vector<double> damping_ratios{};
  std::vector<double> stiffness_factors{};
};

// A cantilever. Everything is linear between stations.
struct Beam {
  std::vector<BeamStation> stations{};  // by rising span, from 0; none if nothing is known
  bool follows_blade = true;            // whether the offsets start at the quarter chord, and not at the pitch axis
  double tip_mass = 0;                  // kg
  ModeTuning flap{};
  ModeTuning edge{};
  // If not empty, why the stations cannot bend as its file means them to. They then give only its masses.
  std::string obstacle{};

  // The rest is for an exact beam, if the file has more than the stations hold. Both lists are by rising span, from 0.
  std::vector<BeamSection> sections{};
  std::vector<Station> axis{};  // its twist, and its offsets from the pitch axis as prebend and sweep
  // s: each of the six stress resultants gains this times its rate, as in BeamDyn
  std::optional<std::array<double, 6>> damping_times{};
  std::vector<double> damping_ratios{};  // or those of its modes by rising frequency; the last holds for the rest
  double coupling = 0;                   // the greatest of bending and twist, from 0 to 1

  // Moves the axis as the blade's quarter chord moves onto the pitch axis.
  void straighten(const Blade& blade) {
    if (blade.stations.empty()) return;
    for (const auto offset : {&Station::prebend, &Station::sweep}) {
      Curve line;
      for (const Station& station : blade.stations)
        line.add(station.span - blade.stations.front().span, station.*offset);
      for (Station& station : axis) station.*offset -= line.at(station.span);
    }
  }
};

// A turbine's masses and stiffnesses, as far as they are known.
struct Mechanics {
  Beam blade{};
  Beam tower{};
  std::optional<double> tower_top{};     // m above the ground
  double hub_mass = 0;                   // kg
  double hub_offset = 0;                 // m, of its centre of mass along the shaft, downwind of the blades' apex
  double hub_inertia = 0;                // kg m^2, about the shaft
  std::optional<double> nacelle_mass{};  // kg
  Vec3 nacelle_centre{};                 // m from the tower's top, in axes that yaw
  double generator_inertia = 0;          // kg m^2, about its own shaft
  double gear_ratio = 1;
  bool gear_ratio_known = true;  // false if a turbine's file leaves it open
  double gearbox_efficiency = 1;
  double shaft_stiffness = 0;  // N m/rad; 0 if it is rigid
  double shaft_damping = 0;    // N m s/rad
};

}  // namespace wakeloom
