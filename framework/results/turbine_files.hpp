#pragma once

#include <string>
#include <vector>

namespace wakeloom {

// What a run took from the files of one body's turbine, and what it left out.
struct TurbineFiles {
  std::string body;
  std::vector<std::string> taken{};
  std::vector<std::string> left_out{};
};

}  // namespace wakeloom
