#include "registry/program/study/outcome.hpp"

#include <fmt/format.h>

#include <fstream>
#include "framework/recording/provenance.hpp"
#include "framework/results/output_file.hpp"
#include "registry/program/study/extrapolation.hpp"
#include "registry/program/study/launcher.hpp"
#include "registry/program/study/load_tables.hpp"
#include "registry/program/study/rose.hpp"
#include "registry/quantity.hpp"

namespace wakeloom::studies {
namespace {

namespace fs = std::filesystem;
using Measured = std::map<double, double>;

Json read_run(const Job& job, const fs::path& folder) {
  Json run{{"folder", job.folder},
           {"status", "not run"},
           {"figures", Json::object()},
           {"warnings", Json::array()},
           {"has_report", fs::exists(folder / job.folder / "report.html")}};
  const Json summary = Json::parse(std::ifstream(folder / job.folder / "summary.json"), nullptr, false);
  if (!summary.is_object()) {
    std::ifstream log(log_of(folder, job));
    if (log) run["status"] = "failed";
    for (std::string line; std::getline(log, line);) run["warnings"].push_back(line);
    return run;
  }
  for (const char* key : {"status", "wall_seconds", "cpu_seconds", "peak_memory_bytes", "warnings"})
    run[key] = summary.at(key);
  if (run["status"] != "completed") return run;
  const Json farm = summary.value("farm", Json::object());
  for (const char* key : {"power", "efficiency"}) {
    if (!farm.contains(key)) continue;
    run["figures"][std::string("farm.") + key] = farm[key];
    run["standard_errors"][std::string("farm.") + key] = farm.value(std::string(key) + "_standard_error", Json());
  }
  for (const auto& body : summary.at("bodies").items()) {
    if (farm.contains("turbines") && farm["turbines"].contains(body.key())) continue;
    for (const auto& figure : body.value().items()) {
      const std::string name = body.key() + "." + figure.key();
      run["figures"][name] = figure.value();
      const auto error = Json::json_pointer("/statistics") / body.key() / figure.key() / "standard_error";
      if (summary.contains(error)) run["standard_errors"][name] = summary[error];
    }
  }
  return run;
}

// Of each job; empty unless it completed. A single value also becomes one of the run's figures.
std::vector<Measured> read_measure(const Measure& measure, const Plan& plan, const fs::path& folder,
                                   std::vector<Json>& runs) {
  std::vector<Measured> curves(runs.size());
  for (std::size_t job = 0; job < runs.size(); ++job) {
    if (runs[job]["status"] == "completed") curves[job] = measure.read(folder / plan.jobs[job].folder);
    if (!curves[job].empty() && !measure.along_span())
      runs[job]["figures"][measure.name()] = curves[job].begin()->second;
  }
  return curves;
}

// Over the expected points, as shares of their root mean square unless that is zero.
struct Differences {
  double root_mean_square;
  double mean;
  bool relative;
};

Differences differences_of(const Measured& found, const Measured& expected) {
  const Measured& points = expected.size() == 1 && found.size() > 1 && expected.begin()->first == 0 ? found : expected;
  double error = 0;
  double squared_error = 0;
  double squared = 0;
  for (const auto& point : points) {
    const double difference = interpolate(found, point.first) - interpolate(expected, point.first);
    error += difference;
    squared_error += square(difference);
    squared += square(interpolate(expected, point.first));
  }
  const auto count = static_cast<double>(points.size());
  const double size = squared > 0 ? std::sqrt(squared / count) : 1;
  return {std::sqrt(squared_error / count) / size, error / count / size, squared > 0};
}

// Only runs with the same reference compete.
void compare(const Plan& plan, const std::vector<Measured>& curves, Json& rows) {
  std::map<Measured, std::vector<Json*>> rivals;
  for (std::size_t index = 0; index < plan.rows.size(); ++index) {
    const Row& row = plan.rows[index];
    const Measured& expected = row.reference_job ? curves[*row.reference_job] : row.expected;
    if (expected.empty() || curves[row.job].empty() || row.reference_job == row.job) continue;
    const Differences found = differences_of(curves[row.job], expected);
    rows[index].update({{"error", found.root_mean_square}, {"signed_error", found.mean}, {"relative", found.relative}});
    if (expected.size() == 1) rows[index]["expected"] = expected.begin()->second;
    if (row.reference_job) rows[index]["reference_folder"] = plan.jobs[*row.reference_job].folder;
    rivals[expected].push_back(&rows[index]);
  }
  for (const auto& group : rivals) {
    for (Json* run : group.second) {
      (*run)["best"] = std::ranges::none_of(group.second, [&](const Json* other) {
        return other->at("error") <= run->at("error") && other->at("cpu_seconds") < run->at("cpu_seconds");
      });
    }
  }
}

std::string describe_reference(const Comparison& comparison) {
  if (comparison.value) return fmt::format("the value {}", *comparison.value);
  if (!comparison.run) return "the table " + comparison.table.filename().string();
  std::vector<std::string> settings;
  for (const auto& [key, value] : *comparison.run) settings.push_back(key + " = " + to_line(value));
  return fmt::format("the run with {}", fmt::join(settings, ", "));
}

// A series for each setting of the other factors.
Json converge(const Plan& plan, const Convergence& convergence, const std::vector<Measured>& curves) {
  const Factor& factor = plan.file.factors[convergence.factor];
  Json by_label = Json::object();
  for (const Row& row : plan.rows) {
    if (row.is_reference || curves[row.job].empty()) continue;
    std::vector<std::string> others;
    for (std::size_t other = 0; other < row.labels.size(); ++other) {
      if (other != convergence.factor) others.push_back(plan.file.factors[other].key + " " + row.labels[other]);
    }
    const auto level = std::ranges::find_if(
        factor.levels, [&](const auto& each) { return each.first == row.labels[convergence.factor]; });
    Json& series = by_label[fmt::format("{}", fmt::join(others, ", "))];
    series["spacings"].push_back(convergence.spacings[level - factor.levels.begin()]);
    series["values"].push_back(curves[row.job].begin()->second);
  }
  Json all = Json::array();
  for (const auto& entry : by_label.items()) {
    Json& series = all.emplace_back(entry.value());
    const Verdict verdict =
        extrapolate(series["spacings"].get<std::vector<double>>(), series["values"].get<std::vector<double>>());
    series.update({{"label", entry.key()}, {"statement", verdict.statement}});
    if (const auto& limit = verdict.limit)
      series.update({{"order", limit->order}, {"extrapolated", limit->value}, {"band", limit->band}});
  }
  return {{"key", factor.key}, {"quantity", convergence.measure.name()}, {"series", all}};
}

std::string cell_of(const Json& object, const std::string& key) {
  const Json value = object.value(key, Json());
  if (value.is_number()) return fmt::format("{:.12g}", value.get<double>());
  return value.is_null() ? "" : value.is_string() ? csv_cell(value.get<std::string>()) : value.dump();
}

}  // namespace

Json gather_outcome(const Plan& plan, const fs::path& folder) {
  const std::optional<Comparison>& comparison = plan.file.comparison;
  const std::optional<Convergence>& convergence = plan.file.convergence;
  std::vector<Json> runs(plan.jobs.size());
  std::ranges::transform(plan.jobs, runs.begin(), [&](const Job& job) { return read_run(job, folder); });
  Json outcome{{"format", 1}, {"timed_alone", comparison.has_value()}};
  add_provenance(outcome);
  for (const Factor& factor : plan.file.factors) {
    outcome["keys"].push_back(factor.key);
    const auto unit = plan.units.find(factor.key);
    outcome["units"].push_back(unit == plan.units.end() ? "" : unit->second);
  }
  if (convergence)
    outcome["convergence"] = converge(plan, *convergence, read_measure(convergence->measure, plan, folder, runs));
  const std::vector<Measured> curves =
      comparison ? read_measure(comparison->measure, plan, folder, runs) : std::vector<Measured>();
  for (const Row& row : plan.rows)
    outcome["runs"].emplace_back(runs[row.job]).update({{"values", row.labels}, {"is_reference", row.is_reference}});
  if (Json roses = gather_roses(plan, folder); !roses.empty())
    outcome.update({{"roses", roses}, {"energy_statement", describe_energy(roses)}});
  if (plan.load_set) outcome["load_cases"] = gather_loads(plan, *plan.load_set, outcome["runs"], folder);
  if (!comparison) return outcome;
  outcome["comparison"] = {{"quantity", comparison->measure.name()}, {"reference", describe_reference(*comparison)}};
  compare(plan, curves, outcome["runs"]);
  return outcome;
}

std::string to_csv(const Json& outcome) {
  Json figures = Json::object();
  for (const Json& run : outcome["runs"]) figures.update(run["figures"]);
  std::vector<std::string> last{"cpu_seconds", "peak_memory_bytes", "folder"};
  if (outcome.contains("comparison")) last.insert(last.begin(), {"error", "signed_error", "best"});
  std::vector<std::string> cells;
  for (const Json& key : outcome["keys"]) cells.push_back(csv_cell(key));
  cells.insert(cells.end(), {"status", "wall_seconds"});
  for (const auto& figure : figures.items()) cells.push_back(csv_cell(figure.key()));
  std::string text = fmt::format("{},{},warnings\n", fmt::join(cells, ","), fmt::join(last, ","));
  for (const Json& run : outcome["runs"]) {
    cells.clear();
    for (const Json& value : run["values"]) cells.push_back(csv_cell(value));
    cells.insert(cells.end(), {cell_of(run, "status"), cell_of(run, "wall_seconds")});
    for (const auto& figure : figures.items()) cells.push_back(cell_of(run["figures"], figure.key()));
    for (const std::string& key : last) cells.push_back(cell_of(run, key));
    cells.push_back(csv_cell(fmt::format("{}", fmt::join(run["warnings"].get<std::vector<std::string>>(), " | "))));
    text += fmt::format("{}\n", fmt::join(cells, ","));
  }
  return text;
}

bool gives_performance_table(const Plan& plan) {
  const std::vector<Factor>& factors = plan.file.factors;
  const auto pair = [](const std::string& ratio, const std::string& pitch) {
    return ratio.ends_with(ratio_ending) && pitch == ratio.substr(0, ratio.rfind('.')) + ".pitch";
  };
  return factors.size() == 2 && (pair(factors[0].key, factors[1].key) || pair(factors[1].key, factors[0].key));
}

std::optional<std::string> performance_table(const Plan& plan, const Json& outcome) {
  if (!gives_performance_table(plan)) return std::nullopt;
  const std::vector<Factor>& factors = plan.file.factors;
  const std::size_t of_ratio = factors[0].key.ends_with(ratio_ending) ? 0 : 1;
  const std::string body = factors[of_ratio].key.substr(0, factors[of_ratio].key.rfind('.'));
  const std::string name = body.substr(body.find('.') + 1);
  curves::RotorTable table;
  for (const Json& run : outcome["runs"]) {
    if (run["is_reference"]) continue;
    if (run["status"] != "completed") return std::nullopt;
    const double ratio = number_in(run["values"][of_ratio]).value_or(0);
    const double pitch = parse_quantity(run["values"][1 - of_ratio], Unit::angle, {}) / degree;
    table[ratio][pitch] = {run["figures"][name + ".cp"], run["figures"][name + ".ct"]};
  }
  return curves::to_rosco(table, plan.rows.front().wind);
}

}  // namespace wakeloom::studies
