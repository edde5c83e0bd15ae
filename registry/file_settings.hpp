#pragma once

#include <cstdint>
#include <optional>
#include <set>

#include "framework/interfaces/body.hpp"
#include "framework/parameters/schema.hpp"
#include "framework/results/turbine_files.hpp"
#include "registry/config.hpp"

namespace wakeloom {

// The keys that turbines' files set, and the one rule for them: the case's own value wins, else the file's holds, and a
// setting that cannot be honoured stops the run unless the case gives its key. Keys are dotted, from the case's top.
class FileSettings {
 public:
  // Called with the whole case, if there is one, before anything else.
  void survey(const Config& whole);

  // For the body at `path`, whose keys are `map`.
  void add(const std::string& path, const Config& map, std::vector<FileSetting> settings);
  // Its file could not be read, which has been reported. What that might have set is not missing.
  void add_unread(const std::string& path) { unread_.insert(path); }
  void add_built(const std::string& path, const BodyTraits& traits);

  // The value that stands in for `given`, which may be null; nothing if the files have no say. Throws InputError.
  std::optional<Config> choose(const Parameter& parameter, const std::string& key, const Config* given);
  // Whether a key cannot be judged, because it may depend on a file that was not read.
  [[nodiscard]] bool unknown(const Parameter& parameter, const std::string& key, const Config* given) const;

  // To end a message about a key with: where its value came from, if from a file.
  [[nodiscard]] std::string remark(const std::string& key) const;

  // `without_effect` are the keys that the case ignores.
  [[nodiscard]] std::vector<TurbineFiles> accounts(const std::vector<std::string>& without_effect) const;

 private:
  enum class Fate : std::uint8_t { unused, taken, replaced, dropped, unwanted };

  struct Entry {
    std::string body;  // its path
    std::string key;
    FileSetting setting;
    Fate fate = Fate::unused;
  };

  [[nodiscard]] bool holds(const Entry& entry) const;

  std::vector<Entry> entries_;
  std::vector<std::pair<std::string, TurbineFiles>> built_;  // by path
  std::set<std::string> requested_;                          // the keys that are from_turbine
  std::set<std::string> unread_;
  bool design_wind_ = false;
  bool any_stands_ = false;  // whether a turbine stands on z = 0 because it has no position
};

}  // namespace wakeloom
