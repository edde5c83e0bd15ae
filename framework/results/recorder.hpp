#pragma once

#include <map>

#include "framework/results/field_writer.hpp"
#include "framework/results/load_averages.hpp"
#include "framework/results/method.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {

// What the summary says about the run, beside the simulation's own state.
struct RunReport {
  std::string status;  // completed, interrupted or diverged
  std::string wake_type;
  int threads = 1;
  double wall_seconds = 0;
  std::vector<Method> methods{};
};

// Writes a simulation's result files, in stages of its step.
class Recorder {
 public:
  // The files in a folder that a run has written.
  static std::vector<std::filesystem::path> results_in(const std::filesystem::path& folder);

  static std::vector<std::string> history_columns(const OutputSettings& settings);

  // Adds the stages, and touches no file.
  explicit Recorder(Simulation& simulation);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder() = default;

  // Call before the first step.
  void open(const std::filesystem::path& folder);

  // Writes the span files and the summary, and the last fields of an interrupted run.
  void close(const RunReport& report);

  // A body's entries in the summary, averaged up to the last step.
  [[nodiscard]] std::vector<Figure> figures(std::size_t body) const;

 private:
  struct BodyRecord {
    CsvFile loads;
    LoadAverages averages;
  };

  [[nodiscard]] bool writes_fields() const {
    return settings_.fields.write && simulation_.wake().flow_field() != nullptr;
  }
  void write_history();
  void write_loads(std::size_t body);
  void write_probes();
  void write_modes_if_due();
  [[nodiscard]] bool period_ended(double period) const;
  void write_fields_if_due();

  void write_summary(const RunReport& report) const;

  Simulation& simulation_;
  const OutputSettings& settings_;
  std::filesystem::path folder_;
  CsvFile history_;
  CsvFile probes_;
  CsvFile modes_;
  Diagnostics last_diagnostics_;
  std::vector<BodyRecord> bodies_;
  std::unique_ptr<FieldWriter> fields_;
};

}  // namespace wakeloom
