#pragma once

#include <future>
#include <map>

#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// Writes the snapshots in fields/. All but the last are copied, and written while the run goes on.
class FieldWriter {
 public:
  FieldWriter(const Simulation& simulation, std::filesystem::path folder)
      : simulation_(simulation), folder_(std::move(folder)) {}

  // Does nothing if this step has been written. Either may throw what an earlier write did.
  void write(bool last);
  void wait();

 private:
  void write_files(const Snapshot& snapshot, double time);
  std::filesystem::path add_to_series(const std::string& series, double time);

  const Simulation& simulation_;
  std::filesystem::path folder_;
  std::map<std::string, std::vector<std::string>> series_;  // the entries of each, as JSON
  int snapshots_ = 0;
  long last_step_ = -1;
  Field vorticity_;
  Field velocity_;
  Particles particles_;
  std::future<void> writing_;  // last, so that it ends before the rest
};

}  // namespace wakeloom
