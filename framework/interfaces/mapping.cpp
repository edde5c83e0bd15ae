#include "framework/interfaces/mapping.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"

namespace wakeloom {

void Weights::check() const {
  if (width < 2 || width > max_width)
    throw InputError(fmt::format("this mapping is {} nodes wide, and a mapping must be 2 to {}", width, max_width));
  for (int node = 0; node < max_width; ++node) {
    for (int power = 0; power < max_width; ++power) {
      if (polynomial[node][power] == 0 || (node < width && power < width)) continue;
      throw InputError(
          fmt::format("this mapping has a term of degree {0} at node {1}, and one that is {2} nodes wide "
                      "may have degrees and nodes from 0 to {3}; make it wider",
                      power, node, width, width - 1));
    }
  }
}

}  // namespace wakeloom
