#pragma once

#include "framework/recording/checkpoint.hpp"
#include "framework/recording/recorder.hpp"
#include "registry/assembly.hpp"

namespace wakeloom {

// The `Assembled::values` of the run that wrote it.
std::map<std::string, std::string> values_in(const Checkpoint& checkpoint);

// A restart keeps the reference body of its run, from which the wake's positions and cells follow.
void keep_reference_body(const Checkpoint& checkpoint, Config& config);

// A run also goes on with its own mapping and smearing of discs, where the case leaves them out.
void keep_numerical_defaults(const Checkpoint& checkpoint, Config& config);

// Writes a run's checkpoints when they are due, and restores one.
class Checkpoints {
 public:
  // Without a file it only restores.
  Checkpoints(const Assembled& assembled, Recorder& recorder, std::filesystem::path file);

  // Throws InputError if the checkpoint is of a case with other physics, or past this one's end.
  void restore(const Checkpoint& checkpoint);

  // After each step.
  void write_if_due();
  // Does nothing if the file holds this step already, or is to stay the last before a shortened one.
  void write();

  // The time (s) that the file holds, if this run has one.
  [[nodiscard]] std::optional<double> time() const { return step_ < 0 ? std::nullopt : std::optional(time_); }

 private:
  [[nodiscard]] std::vector<StatePart> parts();
  void compare(const std::map<std::string, std::string>& saved, const Checkpoint& checkpoint) const;
  [[nodiscard]] bool due() const;

  const Assembled& assembled_;
  Simulation& simulation_;
  Recorder& recorder_;
  std::filesystem::path file_;
  long step_ = -1;
  double time_ = 0;
  bool final_ = false;
  Stopwatch watch_;
  double written_at_ = 0;  // wall seconds, like the next
  double cost_ = 0;
};

}  // namespace wakeloom
