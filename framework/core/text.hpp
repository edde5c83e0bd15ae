#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wakeloom {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);

// The whole text as a finite decimal number. Accepts a leading plus and Fortran's exponent letter D.
std::optional<double> parse_number(std::string_view text);

// Advice for a name that is not among `valid`: the nearest one if it is close, else all of them.
std::string suggestion(std::string_view name, const std::vector<std::string>& valid);

}  // namespace wakeloom
