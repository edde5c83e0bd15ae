#pragma once

#include <fmt/format.h>

#include <map>

#include "framework/core/text.hpp"
#include "framework/files/checksum.hpp"
#include "framework/results/output_file.hpp"
#include "registry/assembly.hpp"
#include "registry/file_settings.hpp"
#include "registry/values.hpp"

namespace wakeloom::assembly {

using Shape = ConfigValue::Shape;

inline std::string joined(const std::string& path, const std::string& key) {
  return path.empty() || key.empty() ? path + key : path + "." + key;
}

inline Config empty_map(const Origin& origin) { return Config({.shape = Shape::map, .origin = origin}); }

inline bool is_map(const Config& node) { return node.data().shape == Shape::map || node.data().shape == Shape::empty; }

// `changes` replace entries of `base`. Where --set only reached into one, the rest of that entry stays.
inline Config overlaid(Config base, const Config& changes) {
  for (const auto& [key, value] : changes) {
    const auto found = base.find(key);
    if (found == base.not_found()) {
      base.push_back({key, value});
    } else {
      found->second = value.data().implied && is_map(found->second) ? overlaid(found->second, value) : value;
    }
  }
  return base;
}

inline void note_files_named_in(const Schema& schema) {
  namespace fs = std::filesystem;
  const auto note = [](const fs::path& file) {
    if (!fs::is_regular_file(file)) return;
    const std::array sum{checksum(file, 0, fs::file_size(file)).value_or(0)};
    InputLedger::note(std::as_bytes(std::span(sum)));
  };
  for (const Parameter& parameter : schema.parameters()) {
    if (const auto* one = std::get_if<fs::path*>(&parameter.target)) note(**one);
    if (const auto* list = std::get_if<std::vector<fs::path>*>(&parameter.target)) std::ranges::for_each(**list, note);
    if (const auto* group = std::get_if<Group>(&parameter.target)) {
      Schema inner;
      group->declare(inner);
      note_files_named_in(inner);
    }
  }
}

// A key that is not at its default, and that its combination ignores.
struct IdleKey {
  std::string key;
  Origin origin;
  std::string reason;
  std::string scope;                    // the dotted key of the map whose rule it is
  std::vector<std::string> neighbours;  // the keys of that map
};

// Walks a config beside the declarations, builds modules from the leaves up, and collects every mistake on the way.
class Assembler {
 public:
  explicit Assembler(const Registry& registry) : registry_(registry) {}

  // Each of these returns the resolved subtree.
  Config fill(const Schema& schema, const Config& map, const std::string& path, bool typed = false) {
    Config resolved = empty_map(map.data().origin);
    const int failures_before = failures_;
    std::vector<std::string> keys;
    for (const Parameter& parameter : schema.parameters()) {
      const auto* slot = std::get_if<Slot>(&parameter.target);
      if (slot == nullptr || slot->form != Slot::Form::all) keys.push_back(parameter.name);
    }
    if (typed) keys.emplace_back("type");
    const std::vector<std::string> advice = report_unknown_keys(map, keys, path);
    for (const Parameter& parameter : schema.parameters()) {
      const std::string key = joined(path, parameter.name);
      const Config* given = find_child(map, parameter.name);
      if (std::ranges::find(keys, parameter.name) == keys.end()) {
        fill_with_all(std::get<Slot>(parameter.target), map.data().origin, key);
      } else if (const auto from_file = fill_from_file(parameter, given, key, map.data().origin)) {
        resolved.push_back({parameter.name, *from_file});
      } else if (given != nullptr) {
        resolved.push_back({parameter.name, fill_given(parameter, *given, key)});
      } else if (!parameter.spec.default_value.empty()) {
        ++inside_default_;
        resolved.push_back({parameter.name, fill_one(parameter, default_of(parameter, map.data().origin), key)});
        --inside_default_;
      } else if (std::ranges::find(advice, suggestion(parameter.name, {parameter.name})) == advice.end()) {
        report(map.data().origin, key, "missing; give " + describe_value(parameter));
      }
      if (parameter.file_settings) read_file_settings(parameter, map, path, failures_ > failures_before);
    }
    if (failures_ == failures_before) refuse_keys_without_effect(schema, path, keys);
    return resolved;
  }

  // Hands the module to the slot, unless something in it is wrong.
  Config build(const Slot& slot, const Config& node, const std::string& path, const std::string& default_type,
               const std::string& name) {
    const int failures_before = failures_;
    const Module* module = find_module(slot.kind, node, path, default_type);
    if (module == nullptr) return node;
    const Blueprint blueprint = module->blueprint();
    Config resolved = fill(blueprint.schema, is_map(node) ? node : empty_map(node.data().origin), path, true);
    if (slot.form != Slot::Form::by_type) {
      resolved.push_front({"type", Config({.shape = Shape::scalar, .text = module->name})});
      if (resolved.size() == 1) resolved = Config(resolved.front().second);
    }
    if (failures_ > failures_before) return resolved;
    try {
      const InputLedger ledger;
      const std::shared_ptr<void> built = blueprint.build();
      // A module from outside may read its files without the library, and so without the ledger's knowledge.
      if (registry_.is_external(*module)) note_files_named_in(blueprint.schema);
      if (slot.form != Slot::Form::all) values_[path] = module->name;
      if (ledger.sum() != 0) values_[path + " (its files)"] = fmt::format("of checksum {:x}", ledger.sum());
      if (ledger.indirect_sum() != 0)
        values_[path + " (files named there)"] = fmt::format("{:x}", ledger.indirect_sum());
      if (slot.kind == Body::kind) note_body(path, *std::static_pointer_cast<Body>(built));
      if (path == "inflow") turbulent_ = std::static_pointer_cast<Inflow>(built)->turbulent();
      slot.receive(name, built);
      if (slot.copies) build_copies(slot, resolved, path, name);
      if (slot.form != Slot::Form::all) methods_.push_back({path, module->name, module->summary});
    } catch (const KeyError& error) {
      report(origin_of(node, error.key()), joined(path, error.key()), error.what());
    } catch (const InputError& error) {
      report(node.data().origin, path, error.what());
    }
    return resolved;
  }

  void report(const Origin& origin, const std::string& key, const std::string& message) {
    ++failures_;
    errors_.emplace(origin.line, fmt::format("{}: {}: {}{}", origin.label(), key, message, files_.remark(key)));
  }

  [[nodiscard]] const std::vector<Method>& methods() const { return methods_; }

  [[nodiscard]] const std::map<std::string, std::string>& units() const { return units_; }

  [[nodiscard]] const std::map<std::string, std::string>& values() const { return values_; }

  [[nodiscard]] const std::vector<std::string>& without_effect() const { return without_effect_; }

  [[nodiscard]] const std::vector<Varying>& varying() const { return varying_; }

  // Those that `excused` accepts are not reported, but returned as warnings.
  std::vector<std::string> excuse_idle_keys(const std::function<bool(const IdleKey&)>& excused) {
    std::vector<std::string> warnings;
    std::erase_if(idle_, [&](const IdleKey& idle) {
      if (!excused(idle)) return false;
      warnings.push_back(fmt::format("{} has no effect {}, and was left out", idle.key, idle.reason));
      return true;
    });
    return warnings;
  }
  FileSettings& files() { return files_; }

  void throw_if_failed() {
    for (const IdleKey& idle : std::exchange(idle_, {}))
      report(idle.origin, idle.key, fmt::format("has no effect {}; remove it", idle.reason));
    if (failures_ == 0) return;

    std::string text;
    for (const auto& [line, message] : errors_) text += (text.empty() ? "" : "\n") + message;
    throw InputError(text);
  }

 private:
  // From the resolved keys, which hold all that a turbine's file has set.
  void build_copies(const Slot& slot, const Config& resolved, const std::string& path, const std::string& name) {
    for (std::size_t copy = 1; copy < slot.copies(name); ++copy) {
      Assembler other(registry_);
      other.scales_ = scales_;
      other.build({slot.kind, slot.form, slot.receive}, resolved, path, "", name);
      other.idle_.clear();
      other.throw_if_failed();
    }
  }

  // Returns the advice given, so that a misspelt key is not reported as missing too.
  std::vector<std::string> report_unknown_keys(const Config& map, const std::vector<std::string>& keys,
                                               const std::string& path) {
    std::vector<std::string> advice;
    for (const auto& [key, value] : map) {
      if (std::ranges::find(keys, key) != keys.end()) continue;
      advice.push_back(suggestion(key, keys));
      const bool lacks_blank = value.data().shape == Shape::empty && key.find(':') != std::string::npos;
      report(value.data().origin, joined(path, key),
             "unknown key; " + (lacks_blank ? "put a blank after the colon" : advice.back()));
    }
    return advice;
  }

  // A default's mistakes, such as a missing key inside it, belong to the map that left it out.
  [[nodiscard]] Config default_of(const Parameter& parameter, const Origin& origin) const {
    const Spec& spec = parameter.spec;
    const std::string* text = &spec.default_value;
    if (turbulent_ && !spec.default_in_turbulence.empty()) text = &spec.default_in_turbulence;
    if (farm_ && only_discs_ && !spec.default_in_farm.empty()) text = &spec.default_in_farm;
    Config value = parse_config(*text, origin);
    value.data().origin = origin;
    return value;
  }

  void read_file_settings(const Parameter& parameter, const Config& map, const std::string& path, bool failed) {
    try {
      const InputLedger ledger;
      if (!failed) files_.add(path, map, parameter.file_settings());
      // A module's own files are noted as it is built.
      if (path == "farm" && ledger.sum() != 0)
        values_["farm (its files)"] = fmt::format("of checksum {:x}", ledger.sum());
      if (!failed) return;
    } catch (const KeyError& error) {
      report(origin_of(map, error.key()), joined(path, error.key()), error.what());
    }
    body_failed_ = body_failed_ || path == "farm";
    if (find_child(map, "turbine") != nullptr) files_.add_unread(path);
  }

  // Nothing if no turbine's file sets the key.
  std::optional<Config> fill_from_file(const Parameter& parameter, const Config* given, const std::string& path,
                                       const Origin& map) {
    if (files_.unknown(parameter, path, given)) {
      ++failures_;
      return Config();
    }
    try {
      const auto value = files_.choose(parameter, path, given);
      return value ? std::optional(fill_one(parameter, *value, path)) : std::nullopt;
    } catch (const InputError& error) {
      report(given != nullptr ? given->data().origin : map, path, error.what());
      return Config();
    }
  }

  // Also notes the keys that are not at their defaults.
  Config fill_given(const Parameter& parameter, const Config& node, const std::string& path) {
    const int failures_before = failures_;
    Config resolved = fill_one(parameter, node, path);
    if (failures_ > failures_before || std::holds_alternative<Group>(parameter.target) || inside_default_ > 0)
      return resolved;
    if (parameter.spec.default_value.empty() || !is_default(parameter, resolved))
      changed_.emplace(path, node.data().origin);
    return resolved;
  }

  // The keys within a module answer for themselves.
  [[nodiscard]] bool is_default(const Parameter& parameter, const Config& resolved) const {
    const Config fallback = default_of(parameter, resolved.data().origin);
    const auto* slot = std::get_if<Slot>(&parameter.target);
    if (slot == nullptr) {
      try {
        return has_value_of(parameter, fallback, scales_);
      } catch (const MissingScale&) {
        return false;
      }
    }
    const auto names = [&](const Config& node) {
      if (slot->form == Slot::Form::one) {
        const Config* type = find_child(node, "type");
        return (type != nullptr ? *type : node).data().text;
      }
      std::string all;
      for (const auto& entry : node) all += entry.first + '\n';
      return all;
    };
    return names(resolved) == names(fallback);
  }

  void refuse_keys_without_effect(const Schema& schema, const std::string& path, const std::vector<std::string>& keys) {
    for (const WithoutEffect& rule : schema.keys_without_effect()) {
      if (!rule.applies()) continue;
      for (const std::string& key : rule.keys) {
        const std::string outer = joined(path, key);
        std::string reported;
        for (const auto& [changed, origin] : changed_) {
          if (!lies_within(changed, outer) || (!reported.empty() && lies_within(changed, reported))) continue;
          idle_.push_back({changed, origin, rule.reason, path, keys});
          reported = changed;
        }
        std::erase_if(changed_, [&](const auto& entry) { return lies_within(entry.first, outer); });
        without_effect_.push_back(outer);
      }
    }
  }

  Config fill_one(const Parameter& parameter, const Config& node, const std::string& path) {
    if (const auto* slot = std::get_if<Slot>(&parameter.target)) return fill_slot(parameter, *slot, node, path);
    if (const auto* group = std::get_if<Group>(&parameter.target)) {
      Schema schema;
      group->declare(schema);
      if (is_map(node)) return fill(schema, node, path);
      report(node.data().origin, path,
             fmt::format("expected a map, such as {{{}: ...}}", schema.parameters().front().name));
      return node;
    }
    if (parameter.spec.unit != Unit::none) units_[path] = si_symbol(parameter.spec.unit);
    try {
      Config resolved = assign_value(parameter, node, scales_);
      values_[path] = canonical_value(parameter);
      note_if_varying(parameter, path);
      return resolved;
    } catch (const MissingScale& error) {
      // A body that failed would have given the scale, and its own mistake has been reported.
      if (!body_failed_) report(node.data().origin, path, error.what());
      ++failures_;
    } catch (const InputError& error) {
      report(node.data().origin, path, error.what());
    }
    return node;
  }

  void note_if_varying(const Parameter& parameter, const std::string& path) {
    const auto note = [&](const Signal& signal) {
      if (!signal.constant()) varying_.push_back({path, signal, parameter.spec.unit});
    };
    if (const auto* one = std::get_if<Signal*>(&parameter.target)) note(**one);
    if (const auto* list = std::get_if<std::vector<Signal>*>(&parameter.target)) std::ranges::for_each(**list, note);
  }

  Config fill_slot(const Parameter& parameter, const Slot& slot, const Config& node, const std::string& path) {
    const Config fallback = default_of(parameter, node.data().origin);
    if (slot.form == Slot::Form::one) {
      if (slot.copies && node.data().text == "none") return node;
      const Config* type = find_child(fallback, "type");
      // A map without a type configures the default module, and so keeps that one's keys.
      const bool configures = type != nullptr && is_map(node) && find_child(node, "type") == nullptr;
      const int failures_before = failures_;
      Config resolved = build(slot, configures ? overlaid(fallback, node) : node, path,
                              slot.copies ? "" : (type != nullptr ? *type : fallback).data().text, "");
      body_failed_ = body_failed_ || (slot.kind == Body::kind && failures_ > failures_before);
      return resolved;
    }
    if (!is_map(node)) {
      report(node.data().origin, path, "expected a map from names to their parameters, or {} for none");
      return node;
    }
    const Config entries = node.data().implied ? overlaid(fallback, node) : node;
    Config resolved = empty_map(node.data().origin);
    std::vector<std::string> names;
    for (const auto& entry : entries) names.push_back(entry.first);
    values_[path] = fmt::format("{{{}}}", fmt::join(names, ", "));
    for (const auto& [name, entry] : entries) {
      const int failures_before = failures_;
      resolved.push_back({name, fill_entry(slot, name, entry, joined(path, name))});
      body_failed_ = body_failed_ || (slot.kind == Body::kind && failures_ > failures_before);
    }
    return resolved;
  }

  Config fill_entry(const Slot& slot, const std::string& name, const Config& entry, const std::string& path) {
    const bool by_type = slot.form == Slot::Form::by_type;
    if (!by_type && !is_safe_name(name)) {
      report(entry.data().origin, path, "a name must be one short line of text; choose another");
    } else if (by_type && (!is_map(entry) || find_child(entry, "type") != nullptr)) {
      report(entry.data().origin, path, "expected a map of this module's parameters, or {}");
    } else {
      return build(slot, entry, path, by_type ? name : "", name);
    }
    return entry;
  }

  void fill_with_all(const Slot& slot, const Origin& origin, const std::string& path) {
    for (const std::string& name : registry_.names(slot.kind)) build(slot, empty_map(origin), path, name, name);
  }

  const Module* find_module(const std::string& kind, const Config& node, const std::string& path,
                            const std::string& default_type) {
    const Config* type = is_map(node) ? find_child(node, "type") : &node;
    const std::string key = type == nullptr || type == &node ? path : joined(path, "type");
    const Origin& origin = (type != nullptr ? *type : node).data().origin;
    const std::vector<std::string> names = registry_.names(kind);
    const std::string name = type != nullptr ? type->data().text : default_type;
    const Module* module = registry_.find(kind, name);
    if (name.empty()) {
      report(origin, key, fmt::format("needs a type; choose from {}", fmt::join(names, ", ")));
    } else if (module == nullptr) {
      report(origin, key, fmt::format("unknown {} module \"{}\"; {}", kind, name, suggestion(name, names)));
    }
    return module;
  }

  void note_body(const std::string& path, Body& body) {
    const BodyTraits& traits = body.traits();
    files_.add_built(path, traits);
    farm_ = farm_ || lies_within(path, "farm");
    only_discs_ = only_discs_ && body.model().traits().azimuthal_average;
    if (body_failed_) return;
    if (!scales_.diameter) scales_.diameter = traits.diameter;
    if (!scales_.revolution) scales_.revolution = traits.revolution;
  }

  const Registry& registry_;
  FileSettings files_;
  Scales scales_;
  std::vector<Method> methods_;
  std::map<std::string, std::string> units_;
  std::map<std::string, std::string> values_;
  std::multimap<int, std::string> errors_;  // by line
  std::map<std::string, Origin> changed_;   // the keys that are not at their defaults
  std::vector<std::string> without_effect_;
  std::vector<Varying> varying_;
  std::vector<IdleKey> idle_;
  int inside_default_ = 0;
  int failures_ = 0;  // also those that only follow from another
  bool body_failed_ = false;
  bool turbulent_ = false;  // the inflow
  bool farm_ = false;
  bool only_discs_ = true;
};

}  // namespace wakeloom::assembly
