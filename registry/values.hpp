#pragma once

#include "registry/config.hpp"
#include "registry/quantity.hpp"

namespace wakeloom {

// Converts and checks a value for a parameter that is neither a group nor a slot, and stores it in the target.
// Returns it as the resolved case should hold it. Throws InputError.
Config assign_value(const Parameter& parameter, const Config& value, const Scales& scales);

// The words that leave an optional or a path empty.
std::vector<std::string> empty_words(const Spec& spec);

// What such a parameter accepts, for people.
std::string describe_value(const Parameter& parameter);

// What a parameter has been given, in a form that does not depend on how it was written. Empty for a path.
std::string canonical_value(const Parameter& parameter);

// Whether a parameter that has been assigned holds what `other` would give it.
bool has_value_of(const Parameter& parameter, const Config& other, const Scales& scales);

}  // namespace wakeloom
