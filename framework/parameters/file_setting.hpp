#pragma once

#include <string>

namespace wakeloom {

// A key of the case as a turbine's file sets it. It holds unless the case gives that key.
struct FileSetting {
  // Dotted, from the rotor: "speed", "model.dynamic_stall". Those of "fluid" and "inflow" are from the case's top.
  std::string key;
  std::string value;   // as a case would spell it: "7.56 rpm", "{type: uniform, speed: 8}"
  std::string source;  // the file and its name for the setting: "main.fst, AirDens"
  // If not empty, why the file's setting cannot be honoured. The run then stops unless the case gives the key.
  std::string obstacle{};
  bool on_request = false;  // it holds only where the case gives the key as from_turbine
};

}  // namespace wakeloom
