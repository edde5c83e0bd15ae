#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <ostream>

#include <boost/algorithm/string/replace.hpp>
#include "framework/core/text.hpp"
#include "registry/program/commands/commands.hpp"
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

struct Key {
  std::string name;
  std::string default_value;  // empty for a group of keys, which takes nothing itself
  std::string takes;
  std::string help;
};

void list_keys(const Registry& registry, const Schema& schema, const std::string& prefix, std::vector<Key>& keys) {
  for (const Parameter& parameter : schema.parameters()) {
    const Spec& spec = parameter.spec;
    const auto* slot = std::get_if<Slot>(&parameter.target);
    if (slot != nullptr && slot->form == Slot::Form::all) continue;
    if (const auto* group = std::get_if<Group>(&parameter.target)) {
      keys.push_back({prefix + parameter.name, "", "", spec.help});
      Schema inner;
      group->declare(inner);
      list_keys(registry, inner, prefix + parameter.name + ".", keys);
    } else {
      keys.push_back({prefix + parameter.name, spec.default_value.empty() ? "(required)" : spec.default_value,
                      slot != nullptr ? describe_slot(registry, *slot) : describe_value(parameter), spec.help});
    }
  }
}

void print_keys(const Registry& registry, const Schema& schema, std::ostream& out) {
  std::vector<Key> keys;
  list_keys(registry, schema, "", keys);
  for (const Key& key : keys) {
    out << (key.takes.empty()
                ? fmt::format("\n{}\n    {}\n", key.name, key.help)
                : fmt::format("\n{}: {}\n    {}\n    Takes {}.\n", key.name, key.default_value, key.help, key.takes));
  }
}

void print_table(const Registry& registry, const Schema& schema, std::ostream& out) {
  std::vector<Key> keys;
  list_keys(registry, schema, "", keys);
  if (!keys.empty()) out << "\n| Key | Default | Meaning | Takes |\n|---|---|---|---|\n";
  for (const Key& key : keys) {
    out << fmt::format("| `{}` | {} | {} | {} |\n", key.name,
                       key.takes.empty() ? "" : fmt::format("`{}`", key.default_value),
                       boost::replace_all_copy(key.help, "|", "\\|"), key.takes);
  }
}

}  // namespace

int reference(const Registry& registry, const Console& console) {
  Case setup;
  Schema schema;
  setup.declare(schema);
  console.out
      << "# Reference\n\n`wakeloom reference` writes this page from the declarations of the keys.\n\n## The case\n";
  print_table(registry, schema, console.out);
  for (const std::string& kind : registry.kinds()) {
    console.out << fmt::format("\n## {}\n", kind);
    for (const std::string& name : registry.names(kind)) {
      const Module& module = *registry.find(kind, name);
      console.out << fmt::format("\n### {}: `{}`\n\n{}\n", kind, name, module.summary);
      print_table(registry, module.blueprint().schema, console.out);
    }
  }
  return exit_done;
}

int list(const Registry& registry, const std::string& kind, bool json, const Console& console) {
  if (!kind.empty()) require_kind(registry, kind);
  nlohmann::ordered_json names;
  std::string text;
  for (const std::string& each : kind.empty() ? registry.kinds() : std::vector{kind}) {
    names[each] = registry.names(each);
    text += each + "\n";
    for (const std::string& name : registry.names(each)) {
      text += fmt::format("  {:<22} {}\n", name, registry.find(each, name)->summary);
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
    print_keys(registry, schema, console.out);
    return exit_done;
  }
  require_kind(registry, kind);
  if (name.empty()) throw InputError(fmt::format("name a module: {}", fmt::join(registry.names(kind), ", ")));
  const Module* module = registry.find(kind, name);
  if (module == nullptr) {
    throw InputError(fmt::format("unknown {} module \"{}\"; {}", kind, name, suggestion(name, registry.names(kind))));
  }
  console.out << fmt::format("{} {}: {}\n", kind, name, module->summary);
  print_keys(registry, module->blueprint().schema, console.out);
  return exit_done;
}

}  // namespace wakeloom::commands
