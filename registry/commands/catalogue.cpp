#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <ostream>

#include "framework/core/text.hpp"
#include "registry/commands/commands.hpp"
#include "registry/values.hpp"

namespace wakeloom::commands {
namespace {

void require_kind(const Registry& registry, const std::string& kind) {
  if (!registry.names(kind).empty()) return;
  throw InputError(fmt::format("unknown kind \"{}\"; {}", kind, suggestion(kind, registry.kinds())));
}

std::string describe_slot(const Registry& registry, const Slot& slot) {
  const std::string modules = fmt::format("{} ({})", slot.kind, fmt::join(registry.names(slot.kind), ", "));
  if (slot.form == Slot::Form::named) return "a map from names to modules of the kind " + modules;
  if (slot.form == Slot::Form::by_type) return "a map from modules of the kind " + modules + " to their keys";
  return "a module of the kind " + modules;
}

void print_keys(const Registry& registry, const Schema& schema, const std::string& prefix, std::ostream& out) {
  for (const Parameter& parameter : schema.parameters()) {
    const Spec& spec = parameter.spec;
    const auto* slot = std::get_if<Slot>(&parameter.target);
    if (slot != nullptr && slot->form == Slot::Form::all) continue;
    if (const auto* group = std::get_if<Group>(&parameter.target)) {
      out << fmt::format("\n{}{}\n    {}\n", prefix, parameter.name, spec.help);
      Schema inner;
      group->declare(inner);
      print_keys(registry, inner, prefix + parameter.name + ".", out);
      continue;
    }
    out << fmt::format("\n{}{}: {}\n    {}\n    Takes {}.\n", prefix, parameter.name,
                       spec.default_value.empty() ? "(required)" : spec.default_value, spec.help,
                       slot != nullptr ? describe_slot(registry, *slot) : describe_value(parameter));
  }
}

}  // namespace

int list(const Registry& registry, const std::string& kind, bool json, const Console& console) {
  if (!kind.empty()) require_kind(registry, kind);
  nlohmann::ordered_json names;
  std::string text;
  for (const std::string& each : kind.empty() ? registry.kinds() : std::vector{kind}) {
    names[each] = registry.names(each);
    text += each + "\n";
    for (const std::string& name : registry.names(each)) {
      text += fmt::format("  {:<14} {}\n", name, registry.find(each, name)->summary);
    }
  }
  console.out << (json ? names.dump(2) + "\n" : text);
  return exit_done;
}

int describe(const Registry& registry, const std::string& kind, const std::string& name, const Console& console) {
  if (kind == "case" && name.empty()) {
    Case setup;
    Schema schema;
    setup.declare(schema);
    console.out << "The keys of a case, with their defaults.\n";
    print_keys(registry, schema, "", console.out);
    return exit_done;
  }
  require_kind(registry, kind);
  if (name.empty()) throw InputError(fmt::format("name a module: {}", fmt::join(registry.names(kind), ", ")));
  const Module* module = registry.find(kind, name);
  if (module == nullptr) {
    throw InputError(fmt::format("unknown {} module \"{}\"; {}", kind, name, suggestion(name, registry.names(kind))));
  }
  console.out << fmt::format("{} {}: {}\n", kind, name, module->summary);
  print_keys(registry, module->blueprint().schema, "", console.out);
  return exit_done;
}

}  // namespace wakeloom::commands
