#include "registry/program/study/plan.hpp"

#include <fmt/format.h>

#include "framework/core/text.hpp"
#include "framework/files/table.hpp"

namespace wakeloom::studies {
namespace {

// The user's table of the measure: against r, against a varied key, or a single row.
class ReferenceTable {
 public:
  explicit ReferenceTable(const StudyFile& study, const Comparison& comparison) {
    const auto squeezed = [](std::string name) {
      std::erase(name, '_');
      return lower_case(name);
    };
    const Measure& measure = comparison.measure;
    std::vector<Column> columns{{{squeezed(measure.column()), squeezed(measure.name())}}};
    if (measure.along_span()) columns.push_back({{"r", "y"}, Column::Holds::length});
    for (const Factor& factor : measure.along_span() ? std::span<const Factor>() : study.factors) {
      columns.push_back({{squeezed(factor.key), squeezed(factor.key.substr(factor.key.rfind('.') + 1))},
                         Column::Holds::number,
                         false});
    }
    const TextFile file(comparison.table);
    const Table table(file, columns);
    std::size_t along = 1;
    while (along < columns.size() && !table.has(along)) ++along;
    if (along < columns.size() && !measure.along_span()) factor_ = along - 1;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (curve_.emplace(along < columns.size() ? table.number(row, along) : 0, table.number(row, 0)).second) continue;
      file.fail(table.line(row),
                "this row repeats an earlier one's place; a table needs a column for r or a varied key, with each "
                "value once");
    }
    if (curve_.empty()) file.fail("the table has no rows");
  }

  // Empty outside the table.
  [[nodiscard]] std::map<double, double> expected_of(const Row& row) const {
    if (!factor_) return curve_;
    const std::string& label = row.labels[*factor_];
    const auto at = parse_number(label.substr(0, label.find(' ')));
    if (!at || *at < curve_.begin()->first || *at > curve_.rbegin()->first) return {};
    return {{0, interpolate(curve_, *at)}};
  }

 private:
  std::optional<std::size_t> factor_;
  std::map<double, double> curve_;
};

class Planner {
 public:
  Planner(const Registry& registry, Plan& plan) : registry_(registry), plan_(plan) {}

  // Sets the row's job and wind, or takes note of its mistakes.
  void plan(const Settings& settings, Row& row) {
    try {
      const Assembled assembled = assemble(registry_, case_with(settings));
      const Simulation& simulation = *assembled.simulation;
      if (const auto& comparison = plan_.file.comparison) check(*comparison, "compare", simulation);
      if (const auto& convergence = plan_.file.convergence) check(*convergence, "convergence", simulation);
      const auto [entry, added] = jobs_.try_emplace(to_yaml(assembled.resolved), plan_.jobs.size());
      const Forecast& forecast = simulation.forecast();
      if (added) {
        plan_.jobs.push_back({entry->first, forecast.bytes, forecast.core_seconds, simulation.setup().output.report,
                              checksum_of(assembled, entry->first), simulation.setup().limits.memory.value_or(0)});
      }
      for (const std::filesystem::path& file : files_named_in(assembled.resolved)) plan_.inputs.insert(file);
      plan_.warnings.insert(assembled.left_out.begin(), assembled.left_out.end());
      plan_.units.insert(assembled.units.begin(), assembled.units.end());
      row.job = entry->second;
      row.wind = simulation.bodies().empty()
                     ? 0
                     : norm(simulation.bodies()[simulation.site()->reference_index()].ambient.wind);
    } catch (const InputError& error) {
      if (reported_.insert(error.what()).second)
        errors_ += fmt::format("\nIn the run with {}:\n{}", fmt::join(row.labels, ", "), error.what());
    }
  }

  void throw_if_failed() const {
    if (!errors_.empty()) throw InputError("The study has not started." + errors_);
  }

 private:
  template <class Use>
  static void check(const Use& use, const char* key, const Simulation& simulation) {
    try {
      use.measure.check(simulation);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}.quantity: {}", use.origin.label(), key, error.what()));
    }
  }

  // A run reads the resolved case, in which the keys that a turbine's files set are the case's own.
  [[nodiscard]] std::function<std::string()> checksum_of(const Assembled& assembled,
                                                         const std::string& resolved) const {
    if (assembled.turbine_files.empty()) return [sum = checksum_of_inputs(assembled.values)] { return sum; };
    return [&registry = registry_, resolved] {
      return checksum_of_inputs(assemble(registry, parse_config(resolved, {})).values);
    };
  }

  [[nodiscard]] Config case_with(const Settings& settings) const {
    Config config = plan_.file.base;
    for (const auto& [key, value] : settings) {
      if (!key.ends_with(ratio_ending)) replace_value(config, key, value);
    }
    for (const auto& [key, value] : settings) {
      if (key.ends_with(ratio_ending)) set_ratio(key, value.data(), config);
    }
    return config;
  }

  void set_ratio(const std::string& key, const ConfigValue& value, Config& config) const {
    const std::string body = key.substr(0, key.size() - ratio_ending.size());
    const Assembled probe = assemble(registry_, config);
    const auto ratio = parse_number(value.text);
    for (const BodyState& state : probe.simulation->bodies()) {
      if ("bodies." + state.name != body || !ratio || *ratio <= 0 || norm(state.ambient.wind) == 0) continue;
      const double speed = *ratio * norm(state.ambient.wind) / state.body->traits().volume.radius;
      return replace_value(config, body + ".speed", Config({value.shape, fmt::format("{}", speed), value.origin}));
    }
    throw InputError(
        fmt::format("{}: {}: needs a positive number, a rotor of that name, and wind", value.origin.label(), key));
  }

  const Registry& registry_;
  Plan& plan_;
  std::map<std::string, std::size_t> jobs_;
  std::set<std::string> reported_;
  std::string errors_;
};

// From some factor on, the level of each that a row's number stands for.
Settings settings_of_run(const StudyFile& study, std::size_t number, std::size_t first_factor, Row& row) {
  Settings all;
  row.labels.resize(study.factors.size());
  for (std::size_t factor = study.factors.size(); factor-- > first_factor;
       number /= study.factors[factor].levels.size()) {
    const auto& [label, settings] = study.factors[factor].levels[number % study.factors[factor].levels.size()];
    row.labels[factor] = label;
    all.insert(all.begin(), settings.begin(), settings.end());
  }
  return all;
}

// Each row's reference has its varied keys but not its variant, and then the reference's own keys.
void plan_references(const Settings& reference, Planner& planner, Plan& plan) {
  const StudyFile& study = plan.file;
  const std::size_t rows = plan.rows.size();
  for (std::size_t number = 0; number < rows; ++number) {
    Row row{.labels = {study.has_variants ? "reference" : ""}, .is_reference = true};
    Settings settings = settings_of_run(study, number, study.has_variants ? 1 : 0, row);
    for (const auto& [key, value] : reference) {
      settings.emplace_back(key, value);
      for (std::size_t factor = 0; factor < study.factors.size(); ++factor) {
        if (study.factors[factor].key == key) row.labels[factor] = to_line(value);
        if (study.factors[factor].key.starts_with(key + ".")) row.labels[factor] = "reference";
      }
    }
    const std::size_t jobs = plan.jobs.size();
    planner.plan(settings, row);
    plan.rows[number].reference_job = row.job;
    if (plan.jobs.size() > jobs) plan.rows.push_back(row);
  }
}

}  // namespace

Plan make_plan(const Registry& registry, const CaseSource& source) {
  Plan plan{read_study(source.file), {}, {}};
  amend(plan.file.base, source);
  plan.inputs = {source.file, plan.file.base.data().origin.source};
  if (plan.file.comparison) plan.inputs.insert(plan.file.comparison->table);
  if (const std::optional<Config> keys = plan.file.load_cases) {
    for (const std::string& setting : source.settings)
      plan.file.keys.emplace_back(trimmed(setting.substr(0, setting.find('='))));
    plan.load_set = expand_load_cases(registry, *keys, plan.file);
  }
  Planner planner(registry, plan);
  std::size_t rows = 1;
  for (const Factor& factor : plan.file.factors) rows *= factor.levels.size();
  if (static_cast<double>(rows) > most_runs)
    throw InputError(
        fmt::format("{}: load_cases: gives {} runs, and a study may have 10000; split it", source.file.string(), rows));
  plan.rows.resize(rows);
  for (std::size_t number = 0; number < rows; ++number)
    planner.plan(settings_of_run(plan.file, number, 0, plan.rows[number]), plan.rows[number]);
  const std::optional<Comparison>& comparison = plan.file.comparison;
  if (comparison && comparison->run) plan_references(*comparison->run, planner, plan);
  planner.throw_if_failed();
  if (comparison && comparison->value) {
    for (Row& row : plan.rows) row.expected = {{0, *comparison->value}};
  } else if (comparison && !comparison->run) {
    const ReferenceTable table(plan.file, *comparison);
    for (Row& row : plan.rows) row.expected = table.expected_of(row);
  }
  return plan;
}

}  // namespace wakeloom::studies
