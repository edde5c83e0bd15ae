#pragma once

#include "framework/fields/box.hpp"
#include "framework/files/hdf5.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {

inline constexpr double iea15mw_diameter = 241.94;  // m

// Of the enstrophy outside r = 0.35 D, from 0.4 to 1.1 D behind a rotor at the origin, the share that the axial
// vorticity holds. The helices' pitch gives it about 1 %. The run must have one snapshot.
inline double axial_enstrophy_share(const Run& run, double diameter) {
  const hdf5::Handle file(H5Fopen((run.folder() / "fields/wake_0000.hdf").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const auto attribute = [&](const char* name) {
    std::array<double, 6> values{};
    const hid_t id = H5Aopen_by_name(file.id(), "VTKHDF", name, H5P_DEFAULT, H5P_DEFAULT);
    REQUIRE(H5Aread(id, H5T_NATIVE_DOUBLE, values.data()) >= 0);
    H5Aclose(id);
    return values;
  };
  const auto extent = attribute("WholeExtent");
  const auto origin = attribute("Origin");
  const Grid grid{.origin = {origin[0], origin[1], origin[2]}, .cell_size = attribute("Spacing")[0]};
  Box box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    box.low[axis] = static_cast<int>(extent[2 * axis]);
    box.high[axis] = static_cast<int>(extent[2 * axis + 1]) + 1;
  }
  std::vector<Vec3> vorticity(static_cast<std::size_t>(box.count()));
  const hdf5::Handle array(H5Dopen2(file.id(), "VTKHDF/PointData/vorticity", H5P_DEFAULT));
  REQUIRE(H5Dread(array.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, vorticity.data()) >= 0);
  double axial = 0;
  double total = 0;
  for_each_node(box, [&](const Node& node) {
    const Vec3 x = grid.position(node) / diameter;
    if (x.x < 0.4 || x.x > 1.1 || std::hypot(x.y, x.z) < 0.35) return;
    const Vec3& value = vorticity[static_cast<std::size_t>(box.offset(node))];
    axial += square(value.x);
    total += dot(value, value);
  });
  return axial / total;
}

// The largest change of thrust in one step after the first revolution's 36, over the mean thrust since then.
inline double largest_thrust_step(const Run& run) {
  const std::vector<double> thrust = run.table("loads_turbine.csv")["thrust"];
  constexpr std::size_t first = 36;
  double largest = 0;
  double sum = 0;
  for (std::size_t row = first; row < thrust.size(); ++row) {
    largest = std::max(largest, std::abs(thrust[row] - thrust[row - 1]));
    sum += thrust[row];
  }
  return largest * static_cast<double>(thrust.size() - first) / std::abs(sum);
}

}  // namespace wakeloom::test
