#pragma once

#include <nlohmann/json_fwd.hpp>

namespace wakeloom {

// Adds this release's `version` and the present `date`, in UTC as in ISO 8601, to a summary of results.
void add_provenance(nlohmann::ordered_json& summary);

}  // namespace wakeloom
