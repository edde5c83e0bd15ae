#pragma once

#include <optional>
#include <span>
#include <string>

namespace wakeloom::studies {

struct Extrapolation {
  double order;
  double value;
  double band;  // the finest result is within this of the limit
};

struct Verdict {
  std::optional<Extrapolation> limit;
  std::string statement;
};

// Richardson's extrapolation from the three finest results. The spacings fall, at any ratios.
Verdict extrapolate(std::span<const double> spacings, std::span<const double> values);

}  // namespace wakeloom::studies
