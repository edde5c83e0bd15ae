#pragma once

#include <map>
#include <string>

namespace wakeloom::curves {

struct RotorCoefficients {
  double power = 0;
  double thrust = 0;
};
// By tip-speed ratio, and then by pitch in degrees.
using RotorTable = std::map<double, std::map<double, RotorCoefficients>>;

inline constexpr const char* performance_file = "Cp_Ct_Cq.txt";

// In ROSCO's layout. The wind is in m/s.
std::string to_rosco(const RotorTable& table, double wind);

}  // namespace wakeloom::curves
