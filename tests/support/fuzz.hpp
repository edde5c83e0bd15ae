#pragma once

#include <string>
#include <string_view>

namespace wakeloom::test {

// Gives any bytes to one group of readers: case, polar, turbine or field. Returns whether one of them took the input.
// They may refuse it with InputError; anything else that they throw comes out here.
//
// A line "=== NAME" starts a further file beside the first.
bool feed(const std::string& target, std::string_view bytes);

}  // namespace wakeloom::test
