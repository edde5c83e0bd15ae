#pragma once

#include <optional>
#include <string>

#include "framework/core/errors.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

// What the units D and rev stand for.
struct Scales {
  std::optional<double> diameter;    // m, of the first body
  std::optional<double> revolution;  // s, of the first rotor that turns
};

// A quantity needs a scale that is not known.
class MissingScale : public InputError {
 public:
  using InputError::InputError;
};

// Reads `8`, `9.16 rpm`, `5 D` or `D/32` as an SI value. Throws InputError.
double parse_quantity(const std::string& text, Unit unit, const Scales& scales);

std::string si_symbol(Unit unit);

// For people: "a length (m, ...)", and "from 0 to 1" or nothing.
std::string describe_unit(Unit unit);
std::string describe_range(const Range& range, Unit unit);

}  // namespace wakeloom
