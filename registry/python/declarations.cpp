#include "registry/python/hosted.hpp"

namespace wakeloom::python {
namespace {

// In the order of KEY_TYPES in wakeloom._modules.
using KeyValue = std::variant<double, int, bool, std::string, std::filesystem::path, std::vector<double>>;

struct DeclaredKey {
  std::string name;
  KeyValue value;
  Spec spec;
};

DeclaredKey key_of(nb::handle key) {
  const auto text = [&](const char* name) { return nb::cast<std::string>(key.attr(name)); };
  const auto number = [&](const char* name) { return nb::cast<double>(key.attr(name)); };
  const auto index = [&](const char* name) { return nb::cast<std::size_t>(key.attr(name)); };
  const std::array<KeyValue, 6> blanks{0.0, 0, false, std::string(), std::filesystem::path(), std::vector<double>()};
  return {text("name"),
          blanks.at(index("type_index")),
          {.default_value = text("default_text"),
           .unit = static_cast<Unit>(index("unit_index")),
           .range = {number("least"), number("most")},
           .words = nb::cast<std::vector<std::string>>(key.attr("choices")),
           .help = text("help")}};
}

nb::object to_python(const KeyValue& value) {
  if (const auto* list = std::get_if<std::vector<double>>(&value)) return list->empty() ? nb::list() : to_array(*list);
  if (const auto* path = std::get_if<std::filesystem::path>(&value); path != nullptr && path->empty())
    return nb::none();
  return std::visit([](const auto& each) { return nb::cast(each); }, value);
}

}  // namespace

Module module_of(nb::handle declaration) {
  const auto text = [&](const char* name) { return nb::cast<std::string>(declaration.attr(name)); };
  const std::map<std::string, std::shared_ptr<void> (*)(const Hosted&)> kinds{{"controller", hosted_controller},
                                                                              {"farm_control", hosted_farm_control},
                                                                              {"inflow", hosted_inflow},
                                                                              {"output", hosted_output},
                                                                              {"sgs", hosted_sgs}};
  std::vector<DeclaredKey> declared;
  for (const nb::handle key : declaration.attr("keys")) declared.push_back(key_of(key));
  const auto blueprint = [declared, adapt = kinds.at(text("kind")), factory = Hosted(declaration.attr("build"))] {
    const auto keys = std::make_shared<std::vector<DeclaredKey>>(declared);
    Blueprint result;
    for (DeclaredKey& key : *keys)
      std::visit([&](auto& value) { result.schema.add(key.name, value, key.spec); }, key.value);
    result.build = [keys, adapt, factory] {
      return factory.call_in_setup([&](nb::handle build) {
        nb::dict values;
        for (const DeclaredKey& key : *keys) values[key.name.c_str()] = to_python(key.value);
        return adapt(Hosted(build(values)));
      });
    };
    return result;
  };
  return {text("kind"), text("name"), text("summary"), blueprint};
}

}  // namespace wakeloom::python
