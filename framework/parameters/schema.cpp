#include "framework/parameters/schema.hpp"

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"

namespace wakeloom {

void Schema::append(std::string_view name, const Parameter::Target& target, const Spec& spec) {
  parameters_.push_back({std::string(name), target, spec});
}

void Schema::without_effect(std::vector<std::string> keys, std::function<bool()> applies, std::string reason) {
  without_effect_.push_back({std::move(keys), std::move(applies), std::move(reason)});
}

void Schema::settings_from_file(const std::string& after, const std::function<std::vector<FileSetting>()>& read) {
  for (Parameter& parameter : parameters_) {
    if (parameter.name == after) parameter.file_settings = read;
  }
}

void Schema::set_default(const std::string& name, const std::string& value) {
  std::vector<std::string> names;
  for (Parameter& parameter : parameters_) {
    names.push_back(parameter.name);
    if (parameter.name != name) continue;
    Spec& spec = parameter.spec;
    // Without words of its own, an optional or a path would take the new default for the word that leaves it empty.
    if (spec.words.empty() && !std::holds_alternative<std::string*>(parameter.target))
      spec.words = {spec.default_value.empty() ? "none" : spec.default_value};
    spec.default_value = value;
    return;
  }
  throw InputError(name + ": unknown key; " + suggestion(name, names));
}

}  // namespace wakeloom
