#include <cstdlib>

#include "registry/plugins.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {

fs::path source_folder() { return WAKELOOM_SOURCE; }
std::string program_path() { return WAKELOOM_PROGRAM; }
std::string governor_library() { return WAKELOOM_DISCON; }

const Registry& registry() {
  static const Registry modules = [] {
    Registry all = built_in_modules();
    if (const char* plugin = std::getenv("WAKELOOM_PLUGIN")) load_plugin(plugin, all);
    return all;
  }();
  return modules;
}

}  // namespace wakeloom::test

int main(int count, char** arguments) { return wakeloom::test::run_tests({arguments, arguments + count}); }
