#pragma once

#include <set>
#include <string>
#include <vector>

#include "framework/parameters/module.hpp"

namespace wakeloom {

// The modules that a case can name.
class Registry {
 public:
  // Throws std::logic_error if the kind already has a module of that name.
  void add(Module module);
  // The same for a plugin's or a program's module.
  void add_external(Module module);
  [[nodiscard]] bool has_external() const { return !external_.empty(); }
  [[nodiscard]] bool is_external(const Module& module) const { return external_.contains({module.kind, module.name}); }

  // Null if there is none.
  [[nodiscard]] const Module* find(const std::string& kind, const std::string& name) const;

  // In the order of registration.
  [[nodiscard]] std::vector<std::string> kinds() const;
  [[nodiscard]] std::vector<std::string> names(const std::string& kind) const;

  // False if a plugin of this path has been noted before.
  bool note_plugin(const std::string& path) { return plugins_.insert(path).second; }

  // Makes the modules of a plugin that is a Python file. Only the Python package has one. It throws InputError.
  std::function<std::vector<Module>(const std::filesystem::path&)> python_loader;

 private:
  std::vector<Module> modules_;
  std::set<std::pair<std::string, std::string>> external_;
  std::set<std::string> plugins_;
};

Registry built_in_modules();

}  // namespace wakeloom
