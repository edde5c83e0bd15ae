#include "registry/run/case_source.hpp"

#include <fmt/format.h>

namespace wakeloom {

void amend(Config& config, const CaseSource& source) {
  for (const std::string& setting : source.settings) apply_setting(config, setting);
  for (const std::string& plugin : source.plugins) {
    if (find_child(config, "plugins") == nullptr) apply_setting(config, "plugins=[]");
    config.find("plugins")->second.push_back({"", Config({ConfigValue::Shape::scalar, plugin, {"--plugin", 0, {}}})});
  }
}

Config read_case(const CaseSource& source) {
  if (!source.file.empty() && !(source.text.empty() && source.folder.empty()))
    throw InputError("give a case either as a file, or as text with its folder");
  if (source.file.empty() && source.text.empty()) throw InputError("the case is empty; give its file or its text");
  Config config =
      source.text.empty() ? read_config(source.file) : parse_config(source.text, {"case", 1, source.folder});
  if (config.data().shape != ConfigValue::Shape::map)
    throw InputError("case: a case is a map of keys such as bodies, wake and time");
  amend(config, source);
  return config;
}

Registry with_own_modules(Registry registry, const CaseSource& source) {
  for (const Module& module : source.modules) {
    if (registry.find(module.kind, module.name) != nullptr) {
      throw InputError(
          fmt::format("there is a {} module named {} already; rename the program's", module.kind, module.name));
    }
    registry.add_external(module);
  }
  return registry;
}

Assembled assemble(const Registry& registry, const CaseSource& source, Ranks& ranks) {
  return assemble(with_own_modules(registry, source), read_case(source), ranks);
}

std::unique_ptr<Simulation> load_case(const CaseSource& source) {
  return assemble(built_in_modules(), source).simulation;
}

std::unique_ptr<Simulation> load_case(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  return load_case(CaseSource{.file = file, .settings = settings});
}

}  // namespace wakeloom
