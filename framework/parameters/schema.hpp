#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "framework/core/numbers.hpp"
#include "framework/core/signal.hpp"
#include "framework/core/vec3.hpp"
#include "framework/parameters/file_setting.hpp"

namespace wakeloom {

// What a number measures. Modules always receive SI values, and angles in rad.
enum class Unit : std::uint8_t {
  none,
  length,
  time,
  speed,
  angle,
  angular_speed,
  density,
  viscosity,
  circulation,
  vorticity,
  memory,
  power
};

struct Range {
  double min = -infinity;
  double max = infinity;
  bool above_min = false;  // min itself is not allowed
  bool even = false;       // of a whole number
};
inline constexpr Range positive{.min = 0, .above_min = true};
inline constexpr Range not_negative{.min = 0};

struct Spec {
  std::string default_value{};  // YAML text, read like the user's own; empty if the key is required
  Unit unit = Unit::none;
  Range range{};
  // For text, any choices. For an optional or a path, the words that leave it empty; by default, the default.
  std::vector<std::string> words{};
  std::string help{};
  std::string* chosen = nullptr;        // if an optional has several words, receives the one that was given
  std::string default_in_turbulence{};  // if it differs, for a key that follows the inflow
  std::string default_in_farm{};        // likewise, where all bodies are discs, and some stand in a farm
};

// A built module under the name that the case gave it.
template <class Interface>
struct Named {
  std::string name;
  std::shared_ptr<Interface> module;
};

class Schema;

// Keys nested under a key.
struct Group {
  std::function<void(Schema&)> declare;
};

// A place for modules of one kind. The registry builds them and hands each to `receive`.
struct Slot {
  enum class Form : std::uint8_t {
    one,      // a module's name, or a map with `type` and parameters
    named,    // a map from names of the user's choice to such modules
    by_type,  // a map from modules' names to their parameters
    all       // every registered module, with its defaults; not a key of the case
  };
  std::string kind;
  Form form;
  std::function<void(const std::string& name, const std::shared_ptr<void>& module)> receive;
  // If given, so many modules are built from each entry, and at least one. The one of Form::one may be `none`.
  std::function<std::size_t(const std::string& name)> copies{};
};

struct Parameter {
  using Target =
      std::variant<double*, int*, bool*, Vec3*, std::optional<double>*, std::optional<int>*, std::optional<Vec3>*,
                   std::vector<Vec3>*, std::string*, std::filesystem::path*, std::vector<std::filesystem::path>*,
                   std::vector<double>*, std::vector<std::string>*, Signal*, std::vector<Signal>*, Group, Slot>;
  std::string name;
  Target target;
  Spec spec;
  std::function<std::vector<FileSetting>()> file_settings{};  // asked once it has been read; may throw KeyError
};

// Keys that some combinations ignore.
struct WithoutEffect {
  std::vector<std::string> keys;  // dotted; one that holds other keys stands for all of them
  std::function<bool()> applies;  // asked after all keys of the schema have been read
  std::string reason;             // continues "has no effect ", as in "without a tower"
};

// Collects the declarations of a parameter struct. Parsing, checking, `describe` and the resolved case all come from
// them. Keys are read in the order of their declaration.
class Schema {
 public:
  template <class T>
  void add(std::string_view name, T& value, const Spec& spec) {
    append(name, &value, spec);
  }

  // `group` has a declare(Schema&) of its own.
  template <class T>
  void add_group(std::string_view name, T& group, std::string help) {
    append(name, Group{[&group](Schema& schema) { group.declare(schema); }},
           {.default_value = "{}", .help = std::move(help)});
  }

  template <class Interface>
  void add_slot(std::string_view name, std::shared_ptr<Interface>& module, const Spec& spec) {
    const auto receive = [&module](const std::string&, const std::shared_ptr<void>& built) {
      module = std::static_pointer_cast<Interface>(built);
    };
    append(name, Slot{Interface::kind, Slot::Form::one, receive}, spec);
  }

  template <class Interface>
  void add_slots(std::string_view name, std::vector<Named<Interface>>& modules, Slot::Form form, const Spec& spec = {},
                 const decltype(Slot::copies)& copies = {}) {
    const auto receive = [&modules](const std::string& given, const std::shared_ptr<void>& built) {
      modules.push_back({given, std::static_pointer_cast<Interface>(built)});
    };
    append(name, Slot{Interface::kind, form, receive, copies}, spec);
  }

  // Where `applies`, the keys are refused unless they are at their defaults.
  void without_effect(std::vector<std::string> keys, std::function<bool()> applies, std::string reason);

  // Lets a file set the keys that follow the one named `after`.
  void settings_from_file(const std::string& after, const std::function<std::vector<FileSetting>()>& read);

  // Replaces the default of a key that has been declared. Throws InputError if there is none of that name.
  void set_default(const std::string& name, const std::string& value);

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return parameters_; }
  [[nodiscard]] const std::vector<WithoutEffect>& keys_without_effect() const { return without_effect_; }

 private:
  // Cold, so that the compiler spends no time on optimising the declarations that call it.
  [[gnu::cold]] void append(std::string_view name, const Parameter::Target& target, const Spec& spec);

  std::vector<Parameter> parameters_;
  std::vector<WithoutEffect> without_effect_;
};

}  // namespace wakeloom
