#pragma once

#include <fmt/format.h>
#include "framework/core/errors.hpp"
#include "framework/interfaces/structure.hpp"

namespace wakeloom::modules::body {

inline Diverged runaway(const std::string& body, const std::string& symptom, const Structure& structure) {
  const std::string mode = structure.strongest_vibration();
  return Diverged{
      fmt::format("the structure of {} has run away{}: {}; it may be too soft, flutter, or have an unstable "
                  "controller, so check those first",
                  body, mode.empty() ? "" : " in the mode " + mode, symptom)};
}

}  // namespace wakeloom::modules::body
