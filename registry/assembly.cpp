#include "registry/assembly.hpp"

#include <fmt/format.h>

#include "framework/core/memory_limit.hpp"
#include "framework/files/inline_tables.hpp"
#include "framework/files/unused_columns.hpp"
#include "registry/assembler.hpp"
#include "registry/plugins.hpp"

namespace wakeloom {
namespace {

using assembly::Assembler;
using assembly::IdleKey;

// A case may be written for one choice, and given another on the command line or by a study. That choice is the wake,
// or a key beside the idle one.
bool idled_from_outside(const IdleKey& idle, const Config& config) {
  const std::string& file = config.data().origin.source;
  if (idle.origin.source != file) return false;
  if (idle.scope.empty()) return origin_of(config, "wake.type").source != file;
  return std::ranges::any_of(idle.neighbours, [&](const std::string& key) {
    return origin_of(config, assembly::joined(idle.scope, key) + ".type").source != file;
  });
}

// Ahead of the other keys, since modules read their files as they are built. Its mistakes are reported with theirs.
double memory_limit_of(const Registry& registry, const Config& config, const Ranks& ranks) {
  Limits limits;
  if (const Config* given = find_child(config, "limits"); given != nullptr && assembly::is_map(*given)) {
    Schema schema;
    limits.declare(schema);
    Assembler(registry).fill(schema, *given, "limits");
  }
  return limits.bytes(ranks.on_this_machine());
}

// A simulation names a farm's turbines as it does other bodies.
std::string key_in_case(const std::string& key, const FarmLayout& layout) {
  for (const Placement& row : layout.turbines) {
    const std::string body = "bodies." + row.name;
    if (lies_within(key, body)) return FarmSettings::key_of(row) + key.substr(body.size());
  }
  return key;
}

}  // namespace

std::string checksum_of_inputs(const std::map<std::string, std::string>& values) {
  std::uint32_t sum = 0;
  for (const auto& [key, value] : values) sum = checksum(fmt::format("{}={}\n", key, value), sum);
  return fmt::format("{:08x}", sum);
}

Assembled assemble(Registry registry, const Config& config, Ranks& ranks, IdleKeys idle_keys) {
  load_plugins_of(config, registry);
  const MemoryLimit memory(memory_limit_of(registry, config, ranks));
  Case setup;
  Schema schema;
  setup.declare(schema);
  const UnusedColumns unused;
  InlineTables tables;
  Assembler assembler(registry);
  assembler.files().survey(config);
  Assembled assembled{nullptr,
                      assembler.fill(schema, config, ""),
                      assembler.methods(),
                      assembler.units(),
                      assembler.values(),
                      assembler.without_effect()};
  Config pruned = config;
  const std::vector<std::string> left_out = assembler.excuse_idle_keys([&](const IdleKey& idle) {
    return (idle_keys == IdleKeys::left_out || idled_from_outside(idle, config)) && erase_value(pruned, idle.key);
  });
  assembler.throw_if_failed();
  if (!left_out.empty()) {
    assembled = assemble(std::move(registry), pruned, ranks, idle_keys);
    for (const std::string& warning : left_out) assembled.simulation->log().warn(warning, warning);
    assembled.left_out = left_out;
    return assembled;
  }
  setup.varying = assembler.varying();
  for (const std::filesystem::path& plugin : setup.plugins) {
    assembled.values["plugins (their files)"] +=
        fmt::format("{:08x}", checksum(plugin, 0, std::filesystem::file_size(plugin)).value_or(0));
  }
  assembled.turbine_files = assembler.files().accounts(assembled.without_effect);
  const FarmLayout layout = setup.farm.layout;
  try {
    assembled.simulation = std::make_unique<Simulation>(std::move(setup), ranks);
    for (const std::string& warning : unused.warnings()) assembled.simulation->log().warn(warning, warning);
  } catch (const KeyError& error) {
    const std::string key = key_in_case(error.key(), layout);
    assembler.report(origin_of(config, key), key, error.what());
  }
  assembler.throw_if_failed();
  return assembled;
}

std::shared_ptr<void> build_module(const Registry& registry, const std::string& kind, const Config& config) {
  std::shared_ptr<void> module;
  const Slot slot{kind, Slot::Form::one,
                  [&](const std::string&, const std::shared_ptr<void>& built) { module = built; }};
  Assembler assembler(registry);
  assembler.build(slot, config, kind, "", "");
  assembler.throw_if_failed();
  return module;
}

}  // namespace wakeloom
