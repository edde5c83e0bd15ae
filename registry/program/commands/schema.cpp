#include <nlohmann/json.hpp>
#include <ostream>

#include "registry/program/commands/commands.hpp"
#include "registry/values.hpp"

namespace wakeloom::commands {
namespace {

using Json = nlohmann::ordered_json;

// Editors check the shape and plain numbers. A quantity with a unit is text, which only `check` can judge.
class Values {
 public:
  explicit Values(const Spec& spec) : spec_(spec) {}

  [[nodiscard]] Json of(const double& /*value*/) const {
    if (spec_.unit == Unit::none) return ranged("number");
    const Json text{{"type", "string"}, {"pattern", "[0-9D]|^rev$"}};
    return spec_.unit == Unit::angle ? text : Json{{"anyOf", {ranged("number"), text}}};
  }
  [[nodiscard]] Json of(const int& /*value*/) const {
    Json number = ranged("integer");
    if (spec_.range.even) number["multipleOf"] = 2;
    return number;
  }
  static Json of(const bool& /*value*/) { return {{"type", "boolean"}}; }
  [[nodiscard]] Json of(const Vec3& value) const {
    return {{"type", "array"}, {"items", of(value.x)}, {"minItems", 3}, {"maxItems", 3}};
  }
  [[nodiscard]] Json of(const std::string& /*value*/) const {
    return spec_.words.empty() ? Json{{"type", "string"}} : Json{{"enum", spec_.words}};
  }
  [[nodiscard]] Json of(const Signal& /*value*/) const {
    return {{"anyOf", {of(0.0), Json{{"type", {"array", "object"}}}}}};
  }
  static Json of(const std::filesystem::path& /*value*/) { return {{"type", {"string", "object"}}}; }
  template <class T>
  [[nodiscard]] Json of(const std::vector<T>& /*value*/) const {
    return {{"type", "array"}, {"items", of(T{})}};
  }
  template <class T>
  [[nodiscard]] Json of(const std::optional<T>& /*value*/) const {
    return {{"anyOf", {of(T{}), Json{{"enum", empty_words(spec_)}}}}};
  }

 private:
  [[nodiscard]] Json ranged(const char* type) const {
    Json number{{"type", type}};
    if (std::isfinite(spec_.range.min))
      number[spec_.range.above_min ? "exclusiveMinimum" : "minimum"] = spec_.range.min;
    if (std::isfinite(spec_.range.max)) number["maximum"] = spec_.range.max;
    // YAML 1.1 reads 1e-3 as text.
    if (number["type"] == "number")
      number.update({{"type", {"number", "string"}}, {"pattern", "^[-+]?[0-9.]+[eE][-+]?[0-9]+$"}});
    return number;
  }

  const Spec& spec_;
};

std::string name_of(const std::string& kind, const std::string& module) { return kind + "." + module; }

Json link(const std::string& definition) { return {{"$ref", "#/definitions/" + definition}}; }

Json when_type_is(const std::string& kind, const std::string& name) {
  return {{"if", {{"properties", {{"type", {{"const", name}}}}}, {"required", {"type"}}}},
          {"then", link(name_of(kind, name))}};
}

Json of_slot(const Registry& registry, const Slot& slot, const Spec& spec) {
  if (slot.form == Slot::Form::by_type) {
    Json modules = Json::object();
    for (const std::string& name : registry.names(slot.kind)) modules[name] = link(name_of(slot.kind, name));
    return {{"type", "object"}, {"properties", modules}, {"additionalProperties", false}};
  }
  if (slot.form == Slot::Form::named) {
    return {{"type", "object"}, {"additionalProperties", {{"allOf", {link(slot.kind), Json{{"required", {"type"}}}}}}}};
  }
  // Without a type, a map configures the default module.
  const Config fallback = parse_config(spec.default_value, {});
  const Config* type = find_child(fallback, "type");
  const std::string name = (type != nullptr ? *type : fallback).data().text;
  const Json untyped{{"if", {{"required", {"type"}}}},
                     {"else", name.empty() || slot.copies ? Json(false) : link(name_of(slot.kind, name))}};
  Json module{{"allOf", {link(slot.kind), untyped}}};
  if (spec.words.empty()) return module;
  // The keys beside from_turbine are those of a module that only the turbine's file knows.
  const Json word{{"enum", spec.words}};
  return {
      {"anyOf", {module, word, Json{{"type", "object"}, {"properties", {{"type", word}}}, {"required", {"type"}}}}}};
}

Json of_keys(const Registry& registry, const Schema& schema) {
  Json object{{"type", {"object", "null"}}, {"properties", Json::object()}, {"additionalProperties", false}};
  const bool has_file =
      std::ranges::any_of(schema.parameters(), [](const Parameter& each) { return each.file_settings != nullptr; });
  for (const Parameter& parameter : schema.parameters()) {
    Json entry = std::visit(
        [&]<class Target>(const Target& target) -> Json {
          if constexpr (std::is_same_v<Target, Slot>) {
            return target.form == Slot::Form::all ? Json() : of_slot(registry, target, parameter.spec);
          } else if constexpr (std::is_same_v<Target, Group>) {
            Schema inner;
            target.declare(inner);
            return of_keys(registry, inner);
          } else {
            return Values(parameter.spec).of(*target);
          }
        },
        parameter.target);
    if (entry.is_null()) continue;
    const std::string& fallback = parameter.spec.default_value;
    entry["description"] = parameter.spec.help + (fallback.empty() ? "" : " Default: " + fallback);
    object["properties"][parameter.name] = entry;
    if (fallback.empty() && !has_file) object["required"].push_back(parameter.name);
  }
  return object;
}

}  // namespace

int schema(const Registry& registry, const Console& console) {
  Case setup;
  Schema keys;
  setup.declare(keys);
  Json root{{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "A Wakeloom case"}};
  root.update(of_keys(registry, keys));
  for (const std::string& kind : registry.kinds()) {
    const Json names{{"enum", registry.names(kind)}};
    Json map{{"type", "object"}, {"properties", {{"type", names}}}};
    for (const std::string& name : registry.names(kind)) {
      const Module& module = *registry.find(kind, name);
      Json definition = of_keys(registry, module.blueprint().schema);
      definition["description"] = module.summary;
      definition["properties"]["type"] = {{"const", name}};
      root["definitions"][name_of(kind, name)] = definition;
      map["allOf"].push_back(when_type_is(kind, name));
    }
    root["definitions"][kind] = {{"if", {{"type", "string"}}}, {"then", names}, {"else", map}};
  }
  console.out << root.dump(2) << '\n';
  return exit_done;
}

}  // namespace wakeloom::commands
