// wakeloom-contract: the contract tests for a plugin's modules, without a checkout.
#include <fmt/format.h>

#include <iostream>

#include "framework/core/errors.hpp"
#include "registry/plugins.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr const char* usage =
    R"(usage: wakeloom-contract --plugin LIB [--default KIND.NAME.KEY=VALUE]... [DOCTEST OPTION]...

Runs the contract tests of each kind of module that the plugins add.

  --plugin LIB                    a plugin to test; may be repeated
  --default KIND.NAME.KEY=VALUE   the value of a module's key in all tests, as for a key without a default
  --success, --test-case=PATTERN  and the other options of doctest; --dt-help lists them)";

Registry& modules() {
  static Registry all = built_in_modules();
  return all;
}

fs::path own_folder() { return fs::read_symlink("/proc/self/exe").parent_path(); }

void apply_default(const std::string& setting, std::vector<Module>& added) {
  const std::size_t equals = setting.find('=');
  for (Module& module : added) {
    const std::string start = module.kind + "." + module.name + ".";
    if (equals == std::string::npos || !setting.starts_with(start)) continue;
    const std::string key = setting.substr(start.size(), equals - start.size());
    module.blueprint = [plain = module.blueprint, key, value = setting.substr(equals + 1)] {
      Blueprint blueprint = plain();
      blueprint.schema.set_default(key, value);
      return blueprint;
    };
    (void)module.blueprint();  // an unknown key shows now
    return;
  }
  throw InputError(fmt::format("--default {}: write KIND.NAME.KEY=VALUE, for a module of the plugins", setting));
}

std::vector<Module> modules_of(const std::vector<std::string>& plugins) {
  Registry loaded = built_in_modules();
  for (const std::string& plugin : plugins) load_plugin(plugin, loaded);
  std::vector<Module> added;
  for (const std::string& kind : loaded.kinds()) {
    for (const std::string& name : loaded.names(kind)) {
      if (const Module& module = *loaded.find(kind, name); loaded.is_external(module)) added.push_back(module);
    }
  }
  return added;
}

int test_plugins(const std::vector<std::string>& arguments) {
  std::vector<std::string> plugins;
  std::vector<std::string> defaults;
  std::vector<std::string> for_doctest{"wakeloom-contract"};
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    const std::string& word = arguments[at];
    if (word == "--help" || word == "-h") {
      std::cout << usage << '\n';
      return 0;
    }
    if ((word == "--plugin" || word == "--default") && at + 1 < arguments.size()) {
      (word == "--plugin" ? plugins : defaults).push_back(arguments[++at]);
    } else if (word.starts_with('-') && word != "--plugin" && word != "--default") {
      for_doctest.push_back(word);
    } else {
      throw InputError(usage);
    }
  }
  if (plugins.empty()) throw InputError(usage);
  std::vector<Module> added = modules_of(plugins);
  for (const std::string& setting : defaults) apply_default(setting, added);

  std::vector<std::string> suites;
  for (const Module& module : added) {
    modules().add_external(module);
    const int count = count_contract_tests(module.kind);
    std::cout << fmt::format("{} {}: {}\n", module.kind, module.name,
                             count > 0 ? fmt::format("{} contract test{}", count, count > 1 ? "s" : "")
                                       : "NOT TESTED, since this kind has no contract test");
    if (count > 0) suites.push_back("*[" + module.kind + "]*");
  }
  if (suites.empty()) return skipped_status;
  for_doctest.push_back(fmt::format("--test-suite={}", fmt::join(suites, ",")));
  return run_tests(for_doctest);
}

}  // namespace

// The folder that holds configs/: the build's, or the package's.
fs::path source_folder() {
  return fs::exists(own_folder() / "configs") ? own_folder() : own_folder() / WAKELOOM_DATA_FROM_PROGRAM;
}
std::string program_path() { return own_folder() / "wakeloom"; }
const Registry& registry() { return modules(); }

}  // namespace wakeloom::test

int main(int count, char** arguments) {
  try {
    return wakeloom::test::test_plugins({arguments + 1, arguments + count});
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
