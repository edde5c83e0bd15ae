#include "registry/file_settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"

namespace wakeloom {
namespace {

constexpr std::string_view from_turbine = "from_turbine";

bool is_word(const Config* node, std::string_view word) {
  return node != nullptr && node->data().shape == ConfigValue::Shape::scalar && node->data().text == word;
}

bool gives(const Config& map, const std::string& key, std::string_view default_word) {
  const Config* value = find_child(map, key);
  return value != nullptr && !is_word(value, default_word);
}

bool asks_for_file(const Parameter& parameter, const Config* given) {
  return given != nullptr && std::holds_alternative<Slot>(parameter.target) &&
         std::ranges::count(parameter.spec.words, from_turbine) > 0 &&
         (is_word(given, from_turbine) || is_word(find_child(*given, "type"), from_turbine));
}

bool belongs_to_case(const std::string& key) {
  return std::ranges::any_of(std::array{"fluid", "inflow", "ground", "wake"},
                             [&](const char* top) { return lies_within(key, top); });
}

// A module's keys, with the type that the file chose.
Config typed_as(Config map, const Config& type) {
  map.erase("type");
  map.push_front({"type", type});
  return map;
}

}  // namespace

void FileSettings::survey(const Config& whole) {
  const Config* bodies = find_child(whole, "bodies");
  design_wind_ = is_word(find_value(whole, "inflow.type"), "iec");
  any_stands_ = bodies != nullptr && std::ranges::any_of(*bodies, [](const auto& body) {
                  return (gives(body.second, "turbine", "none") || gives(body.second, "hub_height", "auto")) &&
                         !gives(body.second, "position", "auto");
                });
}

void FileSettings::add(const std::string& path, const Config& map, std::vector<FileSetting> settings) {
  // Beside a turbine that stands on z = 0, a position on that plane is a place on the ground.
  if (const Config* position = find_child(map, "position");
      any_stands_ && position != nullptr && position->size() == 3 &&
      (gives(map, "turbine", "none") || gives(map, "hub_height", "auto"))) {
    const std::string& height = position->back().second.data().text;
    if (parse_number(height.substr(0, height.find_first_of(" mD"))) == 0)
      settings.push_back(
          {"standing", "true", "so that it stands on the same ground as the turbine without a position"});
  }
  // With static polars a stalled blade has a negative damping, and rings twice as much as it should.
  const Config* events = find_child(map, "events");
  const bool stalls =
      events != nullptr && std::ranges::any_of(std::array{"emergency_stop", "overspeed", "runaway_blade"},
                                               [&](const char* key) { return gives(*events, key, "none"); });
  if ((design_wind_ || stalls) && std::ranges::count(settings, "model.dynamic_stall", &FileSetting::key) == 0)
    settings.push_back({"model.dynamic_stall", "beddoes_leishman", "since design winds and stops stall the blades"});
  const bool own_speed =
      find_child(map, "speed") != nullptr && std::ranges::count(settings, "speed", &FileSetting::key) > 0;
  // So do a controller's limits.
  const Config* controller = find_child(map, "controller");
  const bool wants_limits =
      controller != nullptr &&
      (is_word(controller, "variable_speed") || is_word(find_child(*controller, "type"), "variable_speed")) &&
      !(gives(*controller, "rated_speed", "auto") && gives(*controller, "rated_power", "none"));
  for (FileSetting& setting : settings) {
    const bool unwanted = setting.key.starts_with("controller.") && !setting.on_request && !wants_limits;
    // A speed and a pitch make one operating point, which a case replaces as a whole.
    const bool dropped = (setting.key == "pitch" || setting.key == "pitch_offsets") && own_speed;
    std::string key = belongs_to_case(setting.key) ? setting.key : path + "." + setting.key;
    entries_.push_back({path, std::move(key), std::move(setting),
                        dropped ? Fate::dropped : (unwanted ? Fate::unwanted : Fate::unused)});
  }
}

void FileSettings::add_built(const std::string& path, const BodyTraits& traits) {
  built_.emplace_back(path, TurbineFiles{path.substr(path.find('.') + 1), traits.taken, traits.left_out});
}

// The seabed comes with the current.
bool FileSettings::holds(const Entry& entry) const {
  if (entry.fate == Fate::dropped || entry.fate == Fate::unwanted) return false;
  return !entry.setting.on_request || std::ranges::any_of(requested_, [&](const std::string& module) {
    return lies_within(entry.key, module) || (module == "inflow" && lies_within(entry.key, "ground"));
  });
}

std::optional<Config> FileSettings::choose(const Parameter& parameter, const std::string& key, const Config* given) {
  const bool asks = asks_for_file(parameter, given);
  if (asks) requested_.insert(key);
  std::vector<Entry*> found;
  for (Entry& entry : entries_) {
    if (entry.key == key && holds(entry)) found.push_back(&entry);
  }
  if (found.empty()) {
    if (asks)
      throw InputError(
          "from_turbine needs a rotor whose turbine is an OpenFAST .fst file that names one; choose a module");
    return std::nullopt;
  }
  // A map without a type only adjusts the module that the file chose.
  const auto* slot = std::get_if<Slot>(&parameter.target);
  const bool adjusts = given != nullptr && slot != nullptr && !slot->copies &&
                       given->data().shape == ConfigValue::Shape::map &&
                       (asks || find_child(*given, "type") == nullptr);
  const bool left_to_file =
      given == nullptr || asks || (adjusts && found.front()->setting.obstacle.empty()) || is_word(given, "auto");
  const auto value_of_file = [](const Entry* entry) {
    return parse_config(entry->setting.value, {entry->setting.source, 0, {}});
  };
  // A stored case repeats what the file set, also where the key has no effect.
  const auto repeated = [&](const Entry* entry) {
    return entry->setting.obstacle.empty() && to_line(*given) == to_line(value_of_file(entry));
  };
  if (!left_to_file && !std::ranges::all_of(found, repeated)) {
    for (Entry* entry : found) entry->fate = Fate::replaced;
    return std::nullopt;
  }
  const FileSetting& first = found.front()->setting;
  for (const Entry* entry : found) {
    const FileSetting& setting = entry->setting;
    if (!setting.obstacle.empty()) {
      throw InputError(
          fmt::format("{}: {}; {}", setting.source, setting.obstacle,
                      asks ? "or choose a module in place of from_turbine" : "give this key to say what to use"));
    }
    if (setting.value != first.value) {
      throw InputError(
          fmt::format("the turbines' files differ: {} gives {}, and {} gives {}; give this key to say what to use",
                      first.source, first.value, setting.source, setting.value));
    }
  }
  for (Entry* entry : found) entry->fate = Fate::taken;
  const Config value = value_of_file(found.front());
  return adjusts ? typed_as(*given, value) : value;
}

bool FileSettings::unknown(const Parameter& parameter, const std::string& key, const Config* given) const {
  if (asks_for_file(parameter, given)) return !unread_.empty();
  return given == nullptr && parameter.spec.default_value.empty() &&
         std::ranges::any_of(unread_, [&](const std::string& body) { return key == body + ".speed"; });
}

std::string FileSettings::remark(const std::string& key) const {
  const auto entry =
      std::ranges::find_if(entries_, [&](const Entry& each) { return each.key == key && each.fate == Fate::taken; });
  return entry == entries_.end()
             ? ""
             : fmt::format(" (this value is from {}; the case may give the key instead)", entry->setting.source);
}

std::vector<TurbineFiles> FileSettings::accounts(const std::vector<std::string>& without_effect) const {
  std::vector<TurbineFiles> all;
  for (auto [path, files] : built_) {
    std::vector<std::string> unused;
    for (const Entry& entry : entries_) {
      if (entry.body != path) continue;
      const FileSetting& setting = entry.setting;
      const std::string what =
          fmt::format("{}{}{} ({})", setting.key, setting.value.empty() ? "" : ": ", setting.value, setting.source);
      const bool idle =
          std::ranges::any_of(without_effect, [&](const std::string& key) { return lies_within(entry.key, key); });
      if (entry.fate == Fate::dropped) {
        files.left_out.push_back(what + ", since the case gives its own speed");
      } else if (!holds(entry) && entry.fate != Fate::unwanted) {
        if (setting.key.find('.') == std::string::npos)
          files.left_out.push_back(fmt::format("its {0}, for which the case would say {0}: from_turbine", setting.key));
      } else if (entry.fate == Fate::unused || entry.fate == Fate::unwanted || idle) {
        unused.push_back(setting.key);
      } else if (entry.fate == Fate::taken) {
        files.taken.push_back(what);
      } else {
        files.left_out.push_back(what + ", which the case replaces");
      }
    }
    if (!unused.empty())
      files.left_out.push_back(
          fmt::format("settings for models that the case does not use: {}", fmt::join(unused, ", ")));
    if (!files.taken.empty() || !files.left_out.empty()) all.push_back(std::move(files));
  }
  return all;
}

}  // namespace wakeloom
