#pragma once

#include <map>

#include "framework/recording/farm_record.hpp"
#include "framework/recording/field_writer.hpp"
#include "framework/recording/wake_profiles.hpp"
#include "framework/results/method.hpp"
#include "framework/results/output_file.hpp"
#include "framework/results/result_folder.hpp"
#include "framework/results/turbine_files.hpp"
#include "framework/simulation/load_averages.hpp"

namespace wakeloom {

// What the summary says about the run, beside the simulation's own state.
struct RunReport {
  std::string status;  // completed, interrupted or diverged
  std::string wake_type;
  int threads = 1;
  double wall_seconds = 0;
  std::vector<Method> methods{};
  bool last_fields = true;  // whether an interrupted run writes its fields
  std::vector<TurbineFiles> turbine_files{};
  std::string input_checksum{};  // of the case and its files
};

struct RecorderOptions {
  bool in_memory = false;         // the text files stay in the ResultFolder, and there are no fields
  double cpu_seconds_before = 0;  // what the process had used when the run began
};

// Writes a simulation's result files, in stages of its step. Each rank has one, and the first one writes.
class Recorder {
 public:
  static std::vector<std::string> history_columns(const OutputSettings& settings);

  // Adds the stages, and touches no file.
  explicit Recorder(Simulation& simulation, const RecorderOptions& options = {});
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  // What a checkpoint holds beside the simulation's own state. Restore it before `open`.
  [[nodiscard]] std::vector<StatePart> state();
  [[nodiscard]] const ResultFolder& folder() const { return folder_; }

  // The names of the files that it may write, as far as they could meet one that the folder holds.
  [[nodiscard]] std::vector<std::string> files_to_write(const std::filesystem::path& folder) const;

  // Call before the first step. A restart takes the rows and fields that the folder lacks from `earlier`.
  void open(const std::filesystem::path& folder, const std::filesystem::path& earlier = {});

  // Waits until all that has been written is on the disk.
  void sync();

  // Writes the span files and the summary, and the last fields of an interrupted run.
  void close(const RunReport& report);

  // Of one body, averaged up to the last step.
  struct Results {
    double start = 0;  // s, of the window
    Ambient ambient;
    std::vector<Metric> figures;
    std::vector<LoadStatistics> statistics;
  };
  [[nodiscard]] Results results(std::size_t body) const;

 private:
  struct BodyRecord {
    CsvFile loads;
    LoadAverages averages;
  };

  // Of one rank.
  struct Usage {
    double cpu_seconds = 0;
    long peak_bytes = 0;
    double bytes_sent = 0;
  };

  [[nodiscard]] Usage own_usage() const;
  [[nodiscard]] bool writes_fields() const {
    return !options_.in_memory && settings_.fields.write && simulation_.wake().flow_field() != nullptr;
  }
  [[nodiscard]] bool writes_wind() const {
    return simulation_.site() != nullptr && !simulation_.setup().inflow->steady();
  }
  void write_history();
  void write_wind();
  void warn_of_doubtful_figures();
  void write_loads(std::size_t body);
  void write_probes();
  void write_modes_if_due();
  [[nodiscard]] bool period_ended(double period) const;
  void write_fields_if_due();

  void write_summary(const RunReport& report, std::span<const Usage> usages);

  Simulation& simulation_;
  RecorderOptions options_;
  const OutputSettings& settings_;
  ResultFolder folder_;
  CsvFile history_;
  CsvFile wind_;
  CsvFile probes_;
  CsvFile modes_;
  Diagnostics last_diagnostics_;
  std::vector<BodyRecord> bodies_;
  std::optional<FarmRecord> farm_;
  std::optional<WakeProfiles> profiles_;
  WakeSize size_;  // as of the last step
  Stopwatch watch_;
  std::array<double, 2> earlier_seconds_{};  // before a restart: of the wall, and of all processors
  FieldWriter fields_;
};

}  // namespace wakeloom
