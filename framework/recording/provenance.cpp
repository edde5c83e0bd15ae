#include "framework/recording/provenance.hpp"

#include <fmt/chrono.h>

#include <nlohmann/json.hpp>

namespace wakeloom {

void add_provenance(nlohmann::ordered_json& summary) {
  summary["version"] = WAKELOOM_VERSION;
  summary["date"] = fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr)));
}

}  // namespace wakeloom
