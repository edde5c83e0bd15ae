#include "framework/results/recorder.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "framework/results/vtkhdf.hpp"

namespace wakeloom {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

namespace {

Json to_json(const Figure& figure) { return figure.value ? Json(*figure.value) : Json(); }

}  // namespace

std::vector<fs::path> Recorder::results_in(const fs::path& folder) {
  std::vector<fs::path> found;
  const auto collect = [&](const fs::path& place, const std::regex& names) {
    std::error_code error;
    for (const auto& entry : fs::directory_iterator(place, error)) {
      if (std::regex_match(entry.path().filename().string(), names)) found.push_back(entry.path());
    }
  };
  collect(folder, std::regex(R"(summary\.json|case\.yaml|history\.csv|probes\.csv|modes\.csv|(loads|span)_.+\.csv)"));
  collect(folder / "fields", std::regex(R"((wake|filaments|particles)(_\d+\.hdf|\.hdf\.series))"));
  return found;
}

Recorder::Recorder(Simulation& simulation) : simulation_(simulation), settings_(simulation.setup().output) {
  const auto add = [&](const std::string& name, std::vector<std::string> reads, std::vector<std::string> writes,
                       std::function<void()> write) {
    simulation.graph().add({"output." + name, std::move(reads), std::move(writes),
                            [this, write = std::move(write)] { simulation_.log().timed("output", write); }});
  };
  add("history", {"flow"}, {"diagnostics"}, [this] { write_history(); });
  for (const BodyState& state : simulation.bodies()) {
    const double window = simulation.setup().time.average.value_or(state.body->traits().revolution.value_or(0));
    add(state.name + ".loads", {state.name + ".loads"}, {}, [this, body = bodies_.size()] { write_loads(body); });
    bodies_.push_back({{}, LoadAverages(window)});
  }
  if (!settings_.probes.empty()) add("probes", {"flow", "circulation"}, {}, [this] { write_probes(); });
  if (settings_.modes.highest) add("modes", {"flow"}, {"diagnostics"}, [this] { write_modes_if_due(); });
  if (writes_fields()) add("fields", {"flow", "circulation"}, {"diagnostics"}, [this] { write_fields_if_due(); });
}

void Recorder::open(const fs::path& folder) {
  folder_ = folder;
  std::vector<std::string> columns{"step", "time", "elements"};
  if (settings_.diagnostics) {
    columns.insert(columns.end(), {"energy", "enstrophy"});
    for (const char* name : {"impulse", "centroid", "circulation", "angular_impulse"}) {
      for (const char axis : {'x', 'y', 'z'}) columns.push_back(fmt::format("{}_{}", name, axis));
    }
    columns.insert(columns.end(), {"helicity", "divergence", "effective_viscosity"});
  }
  history_ = CsvFile(folder / "history.csv", columns);
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    const BodyState& state = simulation_.bodies()[body];
    columns = {"step", "time"};
    for (const Figure& total : state.totals) columns.push_back(total.name);
    bodies_[body].loads = CsvFile(folder / ("loads_" + state.name + ".csv"), columns);
  }
  if (const auto highest = settings_.modes.highest) {
    columns = {"time"};
    for (int mode = 0; mode <= *highest; ++mode) columns.push_back(fmt::format("energy_{}", mode));
    modes_ = CsvFile(folder / "modes.csv", columns);
  }
  if (settings_.probes.empty()) return;
  columns = {"time"};
  for (std::size_t probe = 0; probe < settings_.probes.size(); ++probe) {
    for (const char component : {'u', 'v', 'w'}) columns.push_back(fmt::format("{}_{}", component, probe));
  }
  probes_ = CsvFile(folder / "probes.csv", columns);
}

void Recorder::write_history() {
  const Clock& clock = simulation_.clock();
  std::vector<double> row{static_cast<double>(clock.step), clock.time,
                          static_cast<double>(simulation_.wake().size().elements)};
  if (settings_.diagnostics) {
    const Diagnostics now = simulation_.wake().flow_field()->diagnostics();
    const Diagnostics last = std::exchange(last_diagnostics_, now);
    row.insert(row.end(), {now.energy, now.enstrophy});
    for (const Vec3& value : {now.impulse, now.centroid, now.circulation, now.angular_impulse}) {
      row.insert(row.end(), {value.x, value.y, value.z});
    }
    const double per_viscosity = clock.length * (now.enstrophy + last.enstrophy) / 2;
    row.insert(row.end(),
               {now.helicity, now.divergence, per_viscosity > 0 ? (last.energy - now.energy) / per_viscosity : 0});
  }
  history_.add_row(row);
}

void Recorder::write_loads(std::size_t body) {
  const Clock& clock = simulation_.clock();
  if (clock.step == 0) return;
  const BodyState& state = simulation_.bodies()[body];
  std::vector<double> row{static_cast<double>(clock.step), clock.time};
  for (const Figure& total : state.totals) row.push_back(total.value.value_or(0));
  bodies_[body].loads.add_row(row);
  bodies_[body].averages.add(clock, state);
}

void Recorder::write_probes() {
  std::vector<Vec3> induced(settings_.probes.size());
  std::vector<Vec3> inflow(settings_.probes.size());
  simulation_.wake().flow_field()->induced_velocity(settings_.probes, induced);
  simulation_.setup().inflow->velocity(settings_.probes, simulation_.clock().time, inflow);
  std::vector<double> row{simulation_.clock().time};
  for (std::size_t probe = 0; probe < induced.size(); ++probe) {
    const Vec3 velocity = induced[probe] + inflow[probe];
    row.insert(row.end(), {velocity.x, velocity.y, velocity.z});
  }
  probes_.add_row(row);
}

bool Recorder::period_ended(double period) const {
  const Clock& clock = simulation_.clock();
  const auto periods = [&](double time) { return std::floor(time / period + 1e-6); };
  return periods(clock.time) > periods(clock.time - clock.length);
}

void Recorder::write_modes_if_due() {
  const auto every = settings_.modes.every;
  if (every && simulation_.clock().step > 0 && !simulation_.finished() && !period_ended(*every)) return;
  std::vector<double> row = simulation_.wake().flow_field()->mode_energies(settings_.modes.choice());
  row.insert(row.begin(), simulation_.clock().time);
  modes_.add_row(row);
}

void Recorder::write_fields_if_due() {
  const Clock& clock = simulation_.clock();
  bool due = simulation_.finished();
  if (const auto every = settings_.fields.every) {
    const bool initial_vorticity = clock.step == 0 && simulation_.wake().size().elements > 0;
    due = due || initial_vorticity || period_ended(*every);
  }
  if (due) write_fields();
}

void Recorder::write_fields() {
  const Clock& clock = simulation_.clock();
  if (std::exchange(last_snapshot_step_, clock.step) == clock.step) return;
  const Snapshot snapshot = simulation_.wake().flow_field()->snapshot();
  fs::create_directories(folder_ / "fields");
  if (snapshot.velocity != nullptr && !snapshot.velocity->box().empty()) {
    const std::string file = fmt::format("wake_{:04}.hdf", snapshots_);
    write_mesh(folder_ / "fields" / file, snapshot, *simulation_.setup().inflow, clock.time);
    add_to_series("wake", file);
  }
  if (!snapshot.filaments.empty()) {
    const std::string file = fmt::format("filaments_{:04}.hdf", snapshots_);
    write_filaments(folder_ / "fields" / file, snapshot);
    add_to_series("filaments", file);
  }
  if (snapshot.particles != nullptr && snapshot.particles->size() > 0) {
    const std::string file = fmt::format("particles_{:04}.hdf", snapshots_);
    write_particles(folder_ / "fields" / file, snapshot);
    add_to_series("particles", file);
  }
  ++snapshots_;
}

void Recorder::add_to_series(const std::string& series, const std::string& file) {
  series_[series].emplace_back(file, simulation_.clock().time);
  Json files = Json::array();
  for (const auto& [name, time] : series_[series]) files.push_back({{"name", name}, {"time", time}});
  write_text(folder_ / "fields" / (series + ".hdf.series"),
             Json{{"file-series-version", "1.0"}, {"files", files}}.dump(2) + "\n");
}

std::vector<Figure> Recorder::figures(std::size_t body) const {
  const BodyState& state = simulation_.bodies()[body];
  return state.body->summarise(bodies_[body].averages.totals(state), state.ambient);
}

void Recorder::close(const RunReport& report) {
  if (report.status == "interrupted" && writes_fields()) write_fields();
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    const BodyState& state = simulation_.bodies()[body];
    CsvFile span(folder_ / ("span_" + state.name + ".csv"), LoadAverages::span_columns());
    for (const std::vector<double>& row : bodies_[body].averages.span(state)) span.add_row(row);
  }
  write_summary(report);
}

void Recorder::write_summary(const RunReport& report) const {
  Json bodies = Json::object();
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    Json& entry = bodies[simulation_.bodies()[body].name];
    for (const Figure& figure : figures(body)) entry[figure.name] = to_json(figure);
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const auto seconds = [](const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  const WakeSize size = simulation_.wake().size();
  Json wake{{"type", report.wake_type}, {"elements", size.elements}, {"cells", size.cells}};
  for (const Figure& figure : simulation_.wake().figures()) wake[figure.name] = to_json(figure);
  const Json summary{{"format", 1},
                     {"status", report.status},
                     {"steps", simulation_.clock().step},
                     {"time", simulation_.clock().time},
                     {"wall_seconds", report.wall_seconds},
                     {"cpu_seconds", seconds(usage.ru_utime) + seconds(usage.ru_stime)},
                     {"peak_memory_bytes", usage.ru_maxrss * 1024},
                     {"threads", report.threads},
                     {"wake", wake},
                     {"timings", simulation_.log().timings()},
                     {"bodies", bodies},
                     {"warnings", simulation_.log().warnings()}};
  write_text(folder_ / "summary.json", summary.dump(2) + "\n");
}

}  // namespace wakeloom
