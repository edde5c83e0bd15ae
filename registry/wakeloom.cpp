#include "registry/wakeloom.hpp"

#include "registry/assembly.hpp"

namespace wakeloom {

std::unique_ptr<Simulation> load_case(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  Config config = read_config(file);
  for (const std::string& setting : settings) apply_setting(config, setting);
  return assemble(built_in_modules(), config).simulation;
}

}  // namespace wakeloom
