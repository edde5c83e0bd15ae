#pragma once

#include <string>

namespace wakeloom {

// A module that a run used.
struct Method {
  std::string key;  // of the case
  std::string module;
  std::string summary;
};

}  // namespace wakeloom
