#pragma once

#include <map>
#include "framework/recording/checkpoint.hpp"
#include "registry/run/format_1_records.hpp"

// The one place that knows how checkpoints of format 1 hold the state. It gives their records the names that today's
// classes ask for, so a change to what a class keeps is made here too, unless that class reads both.
namespace wakeloom::format_1 {

// Of the run: the value of each dotted key, which for a module is its name.
using Keys = std::map<std::string, std::string>;

// The mean wind (m/s) at each body, by its name. That format's averages refer to it, and do not hold it.
using MeanWinds = std::map<std::string, Vec3>;

// A part's values last until the next part is asked for. A plugin's records get the names "0", "1" and so on.
Checkpoint::Migration migration(MeanWinds winds = {});

// These name the records of one kind of part. `key` is the body's.
void name_loads(Records& records, const Keys& keys, const std::string& key);
void name_pose(Records& records, const std::string& name, bool has_blades = true);
void name_body(Records& records, const Keys& keys, const std::string& key);
void name_model(Records& records, const Keys& keys, const std::string& key);
void name_wake(Records& records, const Keys& keys);

// Empty if the run had no such key.
std::string value_at(const Keys& keys, const std::string& key);
// Takes all that is left as a plugin's.
void name_unknown(Records& records, const std::string& prefix = "");

}  // namespace wakeloom::format_1
