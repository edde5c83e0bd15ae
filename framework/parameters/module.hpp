#pragma once

#include <boost/functional/factory.hpp>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>

#include "framework/parameters/schema.hpp"

namespace wakeloom {

// A module about to be built: fill in the schema's targets, then call `build`.
struct Blueprint {
  Schema schema;
  std::function<std::shared_ptr<void>()> build;  // points to the module's interface
};

// An entry of the registry.
struct Module {
  std::string kind;
  std::string name;
  std::string summary;
  std::function<Blueprint()> blueprint;
};

// Params has declare(Schema&), and Implementation a constructor that takes it; leave it out if there are none.
template <class Interface, class Implementation, class Params = void>
[[gnu::cold]] Module describe(std::string name, std::string summary) {
  const auto blueprint = [] {
    const boost::factory<std::shared_ptr<Implementation>> factory;
    Blueprint result;
    if constexpr (std::is_void_v<Params>) {
      result.build = [factory] { return std::shared_ptr<Interface>(factory()); };
    } else {
      const auto params = std::make_shared<Params>();
      params->declare(result.schema);
      result.build = [factory, params] { return std::shared_ptr<Interface>(factory(*params)); };
    }
    return result;
  };
  return {Interface::kind, std::move(name), std::move(summary), blueprint};
}

}  // namespace wakeloom
