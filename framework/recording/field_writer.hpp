#pragma once

#include <future>
#include <map>

#include "framework/results/result_folder.hpp"
#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// Writes the snapshots in fields/. All but the last are copied, and written while the run goes on, unless
// ranks share the fields.
class FieldWriter {
 public:
  explicit FieldWriter(const Simulation& simulation) : simulation_(simulation) {}

  // After a restoring it gathers the snapshots up to the checkpoint, and removes any later ones.
  void open(const ResultFolder& results);

  // Only after `wait`.
  void keep(Archive& archive) { archive("series", series_)("snapshots", snapshots_)("last_step", last_step_); }

  // Does nothing if this step has been written. Either may throw what an earlier write did.
  void write(bool last);
  void wait();

 private:
  struct Entry {
    long number;
    double time;  // s

    void keep(Archive& archive) { archive("number", number)("time", time); }
  };

  void write_series() const;
  void write_files(const Snapshot& snapshot, double time);
  std::filesystem::path add_to_series(const std::string& series, double time);

  const Simulation& simulation_;
  std::filesystem::path folder_;
  std::map<std::string, std::vector<Entry>> series_;
  long snapshots_ = 0;
  long last_step_ = -1;
  Field vorticity_;
  Field velocity_;
  Particles particles_;
  std::vector<Skin> skins_;
  std::future<void> writing_;  // last, so that it ends before the rest
};

}  // namespace wakeloom
