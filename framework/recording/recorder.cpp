#include "framework/recording/recorder.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "framework/recording/provenance.hpp"
#include "framework/recording/surfaces.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <nlohmann/json.hpp>

namespace wakeloom {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

namespace {

// A value that is not finite leaves its cell empty.
std::string text_of_table(const BodyTable& table) {
  std::string text = CsvFormat(table.columns).header();
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    if (!table.labels.empty()) text += fmt::format("{},", fmt::join(table.labels[row], ","));
    for (const double value : table.rows[row]) text += std::isfinite(value) ? fmt::format("{:.12g},", value) : ",";
    text.back() = '\n';
  }
  return text;
}

// KIND_NUMBER.hdf with four digits or more, or KIND.hdf.series.
bool names_snapshots(const std::string& name) {
  const std::size_t end = std::min(name.find_first_of("_."), name.size());
  const std::string kind = name.substr(0, end);
  if (kind != "wake" && kind != "filaments" && kind != "particles" && kind != "surface") return false;
  const std::size_t ending = std::min(name.find_first_not_of("0123456789", end + 1), name.size());
  return name == kind + ".hdf.series" || (ending >= end + 5 && name[end] == '_' && name.substr(ending) == ".hdf");
}

Json to_json(const Metric& figure) { return figure.value ? Json(*figure.value) : Json(); }

Json describe(Accelerator& device, const std::vector<Method>& methods, long steps) {
  const Accelerator::Record& record = device.record();
  Json on_host = Json::array();
  for (const Method& method : methods) {
    if (record.host_keys.contains(method.key)) on_host.push_back(method.module);
  }
  return {{"name", device.traits().name},
          {"kernel_launches", record.kernel_launches},
          {"kernel_launches_per_step",
           static_cast<double>(record.kernel_launches) / static_cast<double>(std::max(steps, 1L))},
          {"buffers_made", record.buffers_made},
          {"waits", record.waits},
          {"field_copies", record.field_copies},
          {"bytes_to_host", record.bytes_to_host},
          {"host_modules", on_host}};
}

Json to_json(const Vec3& vector) { return {vector.x, vector.y, vector.z}; }

Json to_json(const LoadStatistics& load) {
  return {{"mean", load.moments.mean},
          {"min", load.moments.least},
          {"max", load.moments.greatest},
          {"deviation", std::sqrt(load.moments.variance)},
          {"standard_error", load.standard_error ? Json(*load.standard_error) : Json()}};
}

}  // namespace

Recorder::Recorder(Simulation& simulation, const RecorderOptions& options)
    : simulation_(simulation), options_(options), settings_(simulation.setup().output), fields_(simulation) {
  using Data = std::vector<const StageData*>;
  const auto add = [&](const std::string& name, Data reads, Data writes, std::function<void()> write) {
    simulation.graph().add({"output." + name, std::move(reads), std::move(writes),
                            [this, write = std::move(write)] { simulation_.log().timed("output", write); }, this});
  };
  const Data flow{&simulation.data().flow, &simulation.data().circulation};
  const Data work_space{&simulation.data().diagnostics};
  Data all_data = flow;
  add("history", flow, work_space, [this] { write_history(); });
  for (const BodyState& state : simulation.bodies()) {
    add(state.name + ".loads", {&state.loads_data}, {}, [this, body = bodies_.size()] { write_loads(body); });
    bodies_.push_back({{}, LoadAverages(state)});
    all_data.push_back(&state.loads_data);
  }
  if (simulation.farm() != nullptr) {
    add("farm", all_data, work_space, [this, farm = &farm_.emplace(simulation)] {
      if (simulation_.clock().step > 0) farm->add();
    });
  }
  if (writes_wind()) {
    const BodyState& reference = simulation.bodies()[simulation.site()->reference_index()];
    add("wind", {&reference.pose_data, &reference.loads_data}, {}, [this] { write_wind(); });
  }
  if (WakeProfiles::suits(simulation)) {
    add("wake_profiles", flow, work_space, [this, profiles = &profiles_.emplace(simulation)] {
      if (simulation_.clock().step > 0) profiles->sample_if_due();
    });
  }
  if (!settings_.probes.empty()) add("probes", flow, {}, [this] { write_probes(); });
  if (settings_.modes.highest) add("modes", flow, work_space, [this] { write_modes_if_due(); });
  for (const Named<Analysis>& analysis : settings_.analyses) {
    add("analyses." + analysis.name, all_data, work_space, [this, &analysis] {
      if (simulation_.clock().step > 0) analysis.module->record(simulation_.wake().flow_field());
    });
  }
  if (writes_fields()) add("fields", all_data, work_space, [this] { write_fields_if_due(); });
}

Recorder::~Recorder() { simulation_.graph().remove(this); }

std::vector<std::string> Recorder::history_columns(const OutputSettings& settings) {
  std::vector<std::string> columns{"step", "time", "elements"};
  if (!settings.diagnostics) return columns;
  columns.insert(columns.end(), {"energy", "enstrophy"});
  for (const char* name : {"impulse", "centroid", "circulation", "angular_impulse"}) {
    for (const char axis : {'x', 'y', 'z'}) columns.push_back(fmt::format("{}_{}", name, axis));
  }
  columns.insert(columns.end(), {"helicity", "divergence", "effective_viscosity"});
  return columns;
}

std::vector<StatePart> Recorder::state() {
  std::vector<StatePart> parts{
      {"results",
       [this](Archive& archive) {
         archive("folder", folder_)("fields", fields_)("diagnostics", last_diagnostics_)("wake_size", size_);
         if (profiles_) profiles_->keep(archive);
       }},
      {"log", [this](Archive& archive) { simulation_.log().keep(archive); }},
      {"seconds", [this](Archive& archive) {
         std::array seconds{earlier_seconds_[0] + watch_.seconds(),
                            earlier_seconds_[1] + own_usage().cpu_seconds * simulation_.ranks().count()};
         auto& [wall, cpu] = archive.restores() ? earlier_seconds_ : seconds;
         archive.if_present("wall", wall).if_present("cpu", cpu);
       }}};
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    parts.push_back({"averages-" + simulation_.bodies()[body].name,
                     [this, body](Archive& archive) { bodies_[body].averages.keep(archive); }});
  }
  if (farm_) parts.push_back({"farm_averages", [farm = &*farm_](Archive& archive) { farm->keep(archive); }});
  for (const Named<Analysis>& analysis : settings_.analyses) {
    parts.push_back({"analysis-" + analysis.name, [&analysis](Archive& archive) {
                       try {
                         analysis.module->keep(archive);
                       } catch (const KeyError& error) {
                         throw InputError(fmt::format("--restart: output.analyses.{}.{}: {}", analysis.name,
                                                      error.key(), error.what()));
                       }
                     }});
  }
  return parts;
}

std::vector<std::string> Recorder::files_to_write(const fs::path& folder) const {
  std::vector<std::string> names{"summary.json", "history.csv"};
  if (!settings_.probes.empty()) names.emplace_back("probes.csv");
  if (writes_wind()) names.emplace_back("wind.csv");
  if (profiles_) names.emplace_back(WakeProfiles::file);
  if (farm_) names.insert(names.end(), {"farm.csv", "farm_flow.csv", "farm_power.csv"});
  if (settings_.modes.highest) names.emplace_back("modes.csv");
  for (const BodyState& state : simulation_.bodies()) {
    const std::string ending = file_name(state.name) + ".csv";
    names.insert(names.end(), {"loads_" + ending, "span_" + ending});
    if (const auto* body = dynamic_cast<const DynamicBody*>(state.body.get())) {
      for (const std::string& kind : body->table_kinds()) names.push_back(fmt::format("{}_{}", kind, ending));
    }
    if (state.body->model().traits().needs_outlines || state.body->traits().bluff)
      names.insert(names.end(), {"surface_" + ending, "boundary_layer_" + ending});
  }
  for (const Named<Analysis>& analysis : settings_.analyses) {
    for (const char* ending : {".csv", ".out", ".phases.csv", ".profiles.csv", ".series.csv", ".spectrum.csv", ".hdf"})
      names.push_back("analysis/" + file_name(analysis.name) + ending);
  }
  if (!writes_fields()) return names;
  names.emplace_back("fields/wake.hdf.series");
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder / "fields", error)) {
    const std::string name = entry.path().filename().string();
    if (name != "wake.hdf.series" && names_snapshots(name)) names.push_back("fields/" + name);
  }
  return names;
}

void Recorder::sync() {
  fields_.wait();
  folder_.sync();
}

void Recorder::open(const fs::path& folder, const fs::path& earlier) {
  if (simulation_.ranks().first() && options_.in_memory) {
    folder_.open_in_memory(earlier);
  } else if (simulation_.ranks().first()) {
    folder_.open(folder, earlier);
    fields_.open(folder_);
    if (!settings_.analyses.empty()) fs::create_directories(folder / "analysis");
  }
  history_ = folder_.table("history.csv", history_columns(settings_));
  for (const auto& [name, analysis] : settings_.analyses) analysis->open(folder_, "analysis/" + file_name(name));
  if (farm_) farm_->open(folder_);
  if (writes_wind()) wind_ = folder_.table("wind.csv", {"time", "u", "v", "w", "direction", "wind"});
  std::vector<std::string> columns;
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    const BodyState& state = simulation_.bodies()[body];
    columns = {"step", "time"};
    for (const Metric& total : state.totals) columns.push_back(total.name);
    bodies_[body].loads = folder_.table(("loads_" + file_name(state.name) + ".csv"), columns);
  }
  if (const auto highest = settings_.modes.highest) {
    columns = {"time"};
    for (int mode = 0; mode <= *highest; ++mode) columns.push_back(fmt::format("energy_{}", mode));
    modes_ = folder_.table("modes.csv", columns);
  }
  if (settings_.probes.empty()) return;
  columns = {"time"};
  for (std::size_t probe = 0; probe < settings_.probes.size(); ++probe) {
    for (const char component : {'u', 'v', 'w'}) columns.push_back(fmt::format("{}_{}", component, probe));
  }
  probes_ = folder_.table("probes.csv", columns);
}

void Recorder::write_history() {
  const Clock& clock = simulation_.clock();
  size_ = simulation_.wake().status().size;
  std::vector<double> row{static_cast<double>(clock.step), clock.time, static_cast<double>(size_.elements)};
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
  for (const Metric& total : state.totals) row.push_back(total.value.value_or(0));
  bodies_[body].loads.add_row(row);
  bodies_[body].averages.add(clock);
}

void Recorder::write_wind() {
  const Clock& clock = simulation_.clock();
  if (clock.step == 0) return;
  const BodyState& state = simulation_.bodies()[simulation_.site()->reference_index()];
  const Vec3 hub = state.body->traits().hub_position();
  Vec3 velocity;
  simulation_.setup().inflow->velocity({&hub, 1}, clock.time, {&velocity, 1});
  const Vec3& downwind = simulation_.site()->direction();
  velocity = rotated(velocity, {0, 0, 1}, -std::atan2(downwind.y, downwind.x));
  const double direction = std::atan2(velocity.y, velocity.x) / degree;
  wind_.add_row(std::array{clock.time, velocity.x, velocity.y, velocity.z, direction, norm(state.wind)});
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
    const bool initial_vorticity = clock.step == 0 && simulation_.wake().status().size.elements > 0;
    due = due || initial_vorticity || period_ended(*every);
  }
  if (due) fields_.write(simulation_.finished());
}

Recorder::Results Recorder::results(std::size_t body) const {
  const BodyState& state = simulation_.bodies()[body];
  const LoadAverages& averages = bodies_[body].averages;
  Averaging window = simulation_.averaging(body);
  // A controller finds its own speed, and whole revolutions are then those of its mean.
  const std::vector<Metric> nominal = averages.totals(averages.start_of(window.length));
  if (const auto speed = std::ranges::find(nominal, "speed", &Metric::name); speed != nominal.end()) {
    const double revolution = 2 * pi / std::abs(speed->value.value_or(0));
    const double given = state.body->traits().revolution.value_or(0);
    if (revolution < simulation_.clock().time / 4 && std::abs(revolution - given) > 1e-6 * revolution)
      window = simulation_.averaging(body, revolution);
  }
  const double start = averages.start_of(window.length);
  const Ambient ambient = averages.ambient(start);
  return {start, ambient, state.body->summarise(averages.totals(start), ambient),
          averages.statistics(start, window.period)};
}

void Recorder::close(const RunReport& report) {
  if (report.status == "interrupted" && report.last_fields && writes_fields()) fields_.write(true);
  fields_.wait();
  simulation_.gather_bodies();
  const std::vector<Usage> usages = simulation_.ranks().each(own_usage());
  if (!simulation_.ranks().first()) return;
  for (const auto& analysis : settings_.analyses) analysis.module->close();
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    const BodyState& state = simulation_.bodies()[body];
    CsvText span(LoadAverages::span_columns());
    for (const std::vector<double>& row : bodies_[body].averages.span(results(body).start)) span.add_row(row);
    if (!state.pose.sections.empty()) folder_.write("span_" + file_name(state.name) + ".csv", span.text());
    auto* dynamic = dynamic_cast<DynamicBody*>(state.body.get());
    for (const BodyTable& table : dynamic != nullptr ? dynamic->tables() : std::vector<BodyTable>()) {
      folder_.write(fmt::format("{}_{}.csv", table.kind, file_name(state.name)), text_of_table(table));
    }
    if (report.status != "diverged") write_surface_tables(folder_, state, simulation_.log());
  }
  if (profiles_) profiles_->write(results(simulation_.site()->reference_index()).start, folder_);
  if (report.status == "completed") warn_of_doubtful_figures();
  write_summary(report, usages);
}

void Recorder::warn_of_doubtful_figures() {
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    const std::string& name = simulation_.bodies()[body].name;
    const Results found = results(body);
    // Only a checkpoint of format 1 lacks the steps before its own window.
    if (const double length = simulation_.clock().time - found.start;
        length < 0.999 * std::min(simulation_.clock().time, simulation_.setup().time.average.value_or(0))) {
      simulation_.log().warn(
          "time.end.average",
          fmt::format("the averages cover only the last {:.5g} s: the checkpoint held no earlier loads", length));
    }
    for (const Metric& figure : found.figures) {
      if (figure.value.value_or(0) <= figure.most) continue;
      simulation_.log().warn(fmt::format("{}.{}", name, figure.name),
                             fmt::format("{}: {} is {:.3f}, and more than {:.3f} is impossible in an open, steady "
                                         "flow; unless walls, neighbours, gusts or "
                                         "motion explain it, lengthen the run and the wake, and check the polars",
                                         name, figure.name, figure.value.value_or(0), figure.most));
    }
  }
}

Recorder::Usage Recorder::own_usage() const {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const auto seconds = [](const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime) - options_.cpu_seconds_before, usage.ru_maxrss * 1024,
          simulation_.ranks().bytes_sent()};
}

void Recorder::write_summary(const RunReport& report, std::span<const Usage> usages) {
  Usage all;
  for (const Usage& each : usages) {
    all = {all.cpu_seconds + each.cpu_seconds, std::max(all.peak_bytes, each.peak_bytes),
           all.bytes_sent + each.bytes_sent};
  }
  Json wake{{"type", report.wake_type}, {"elements", size_.elements}, {"cells", size_.cells}};
  const WakeStatus status = simulation_.wake().status();
  for (const Metric& figure : status.metrics) wake[figure.name] = to_json(figure);
  if (status.parts.size() > 1) {
    for (const WakeSize& part : status.parts) wake["cells_per_rank"].push_back(part.cells);
  }
  Json summary{{"format", 1},
               {"status", report.status},
               {"steps", simulation_.clock().step},
               {"time", simulation_.finished() && report.status == "completed" ? simulation_.end_time()
                                                                               : simulation_.clock().time},
               {"wall_seconds", earlier_seconds_[0] + report.wall_seconds},
               {"cpu_seconds", earlier_seconds_[1] + all.cpu_seconds},
               {"peak_memory_bytes", all.peak_bytes},
               {"threads", report.threads},
               {"wake", wake},
               {"timings", simulation_.log().timings()},
               {"input_checksum", report.input_checksum},
               {"bodies", Json::object()},
               {"warnings", simulation_.log().warnings()}};
  add_provenance(summary);
  if (usages.size() > 1) summary["ranks"] = {{"count", usages.size()}, {"bytes_sent", all.bytes_sent}};
  if (Accelerator* device = simulation_.device())
    summary["device"] = describe(*device, report.methods, simulation_.clock().step);
  if (const auto converged = simulation_.converged()) summary["converged"] = *converged;
  const double end = summary["time"];
  if (const Site* site = simulation_.site()) {
    summary["reference_body"] = simulation_.bodies()[site->reference_index()].name;
    summary["average"] = {{"start", results(site->reference_index()).start}, {"end", end}};
    if (farm_) farm_->write(simulation_.averaging(site->reference_index()), folder_, summary);
  }
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    const BodyState& state = simulation_.bodies()[body];
    const Results found = results(body);
    summary["average"]["bodies"][state.name] = {{"start", found.start}, {"wind", norm(found.ambient.wind)}};
    for (const Metric& figure : found.figures) {
      summary["bodies"][state.name][figure.name] = to_json(figure);
      if (!figure.unit.empty()) summary["units"][figure.name] = figure.unit;
    }
    for (const LoadStatistics& load : found.statistics) summary["statistics"][state.name][load.name] = to_json(load);
    const Vec3& wind = found.ambient.wind;
    const double reach = simulation_.wake().reach(body);
    summary["geometry"][state.name] = {
        {"centre", to_json(state.body->traits().volume.centre)},
        {"diameter", state.body->traits().diameter},
        {"blades", state.pose.blades},
        {"sections", state.pose.panels},
        {"wind", norm(state.ambient.wind)},
        {"last_centre", to_json(state.pose.volume.centre)},
        {"downwind",
         to_json(simulation_.site()->hovers() || norm(wind) == 0 ? simulation_.site()->direction() : normalised(wind))},
        {"wake_length", std::isfinite(reach) ? Json(reach) : Json()}};
  }
  for (const auto& [name, analysis] : settings_.analyses) {
    if (analysis->window() > 0)
      summary["average"]["analyses"][name]["start"] = simulation_.end_time() - analysis->window();
  }
  for (const Method& method : report.methods)
    summary["methods"][method.key] = {{"module", method.module}, {"summary", method.summary}};
  for (const TurbineFiles& files : report.turbine_files)
    summary["turbine_files"][files.body] = {{"taken", files.taken}, {"left_out", files.left_out}};
  folder_.write("summary.json", summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace wakeloom
