#include "registry/registry.hpp"

#include <algorithm>
#include <stdexcept>

namespace wakeloom {

void Registry::add(Module module) {
  if (find(module.kind, module.name) != nullptr) {
    throw std::logic_error("the " + module.kind + " module " + module.name + " is registered twice");
  }
  modules_.push_back(std::move(module));
}

void Registry::add_external(Module module) {
  add(std::move(module));
  external_.emplace(modules_.back().kind, modules_.back().name);
}

const Module* Registry::find(const std::string& kind, const std::string& name) const {
  const auto found =
      std::ranges::find_if(modules_, [&](const Module& module) { return module.kind == kind && module.name == name; });
  return found == modules_.end() ? nullptr : &*found;
}

std::vector<std::string> Registry::kinds() const {
  std::vector<std::string> kinds;
  for (const Module& module : modules_) {
    if (std::ranges::find(kinds, module.kind) == kinds.end()) kinds.push_back(module.kind);
  }
  return kinds;
}

std::vector<std::string> Registry::names(const std::string& kind) const {
  std::vector<std::string> names;
  for (const Module& module : modules_) {
    if (module.kind == kind) names.push_back(module.name);
  }
  return names;
}

}  // namespace wakeloom
