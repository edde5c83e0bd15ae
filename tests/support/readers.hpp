#pragma once

#include "framework/bodies/reading.hpp"
#include "framework/core/errors.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {

template <class Reader>
std::vector<Named<Reader>> all_readers() {
  std::vector<Named<Reader>> all;
  for (const std::string& name : module_names(Reader::kind)) all.push_back({name, make<Reader>(name)});
  return all;
}

inline std::shared_ptr<const Polar> polar_in(const fs::path& path) {
  return read_polar({path}, all_readers<PolarReader>(), 10);
}

// With its mechanics, if it is to be whole.
inline Turbine turbine_in(const fs::path& path, bool whole = true, const fs::path& polars = {}) {
  const TextFile file(path);
  return reader_for(file, all_readers<BladeReader>()).read(file, {polars, all_readers<PolarReader>(), whole, whole});
}

// What a turbine's files set a key of the case to: nothing, a value, or "refused".
inline std::string setting_of(const Turbine& turbine, const std::string& key) {
  const auto found = std::ranges::find(turbine.account.settings, key, &FileSetting::key);
  if (found == turbine.account.settings.end()) return "";
  return found->obstacle.empty() ? found->value : "refused";
}

inline std::string replaced_once(std::string text, const std::string& from, const std::string& to) {
  REQUIRE_MESSAGE(contains(text, from), from);
  return text.replace(text.find(from), from.size(), to);
}

}  // namespace wakeloom::test
