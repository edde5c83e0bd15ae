#pragma once

#include <map>
#include "framework/results/method.hpp"
#include "framework/results/turbine_files.hpp"
#include "framework/simulation/simulation.hpp"
#include "registry/config.hpp"
#include "registry/registry.hpp"

namespace wakeloom {

struct Assembled {
  std::unique_ptr<Simulation> simulation;
  Config resolved;  // the case with every default filled in
  std::vector<Method> methods;
  std::map<std::string, std::string> units;  // of each dotted key that has one, in SI
  // Each dotted key's canonical value, each module's name, and the checksum of the files that it read.
  std::map<std::string, std::string> values;
  std::vector<std::string> without_effect;  // dotted keys that this case ignores, with all that they hold
  std::vector<std::string> left_out{};      // a warning for each of those that was given, and not refused
  std::vector<TurbineFiles> turbine_files{};
};

// Of `Assembled::values`. It changes with any key, and with any file that the case reads.
std::string checksum_of_inputs(const std::map<std::string, std::string>& values);

// What becomes of a key that its combination ignores, and that is not at its default.
enum class IdleKeys : std::uint8_t { refused, left_out };

// These throw one InputError with a line for each mistake: where it is, its key, and what to do.
Assembled assemble(Registry registry, const Config& config, Ranks& ranks = Ranks::alone(),
                   IdleKeys idle_keys = IdleKeys::refused);

// Builds a single module from its name, or from a map with `type` and parameters.
std::shared_ptr<void> build_module(const Registry& registry, const std::string& kind, const Config& config);

}  // namespace wakeloom
