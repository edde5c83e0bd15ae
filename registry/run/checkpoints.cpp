#include "registry/run/checkpoints.hpp"
#include <fmt/format.h>
#include "registry/run/format_1.hpp"

namespace wakeloom {
namespace {

// These say when the run ends, where it runs and what it writes, or repair one that diverged.
bool may_change(const std::string& key) {
  if (key.ends_with(" (files named there)")) return true;  // the module compares those itself
  if (key.starts_with("output.analyses.") && key.ends_with(".average")) return true;
  if (key == "time.start") return false;
  return std::ranges::any_of(
      std::array{"plugins", "time.", "limits.", "device", "output.checkpoint.", "output.fields.", "output.report"},
      [&](const char* start) { return key.starts_with(start); });
}

Checkpoint::Migration migration_of(const Checkpoint& checkpoint, const format_1::MeanWinds& winds = {}) {
  return checkpoint.format() == 1 ? format_1::migration(winds) : nullptr;
}

}  // namespace

std::map<std::string, std::string> values_in(const Checkpoint& checkpoint) {
  std::map<std::string, std::string> saved;
  checkpoint.restore(std::array{StatePart{"keys", [&](Archive& archive) { archive("", saved); }}},
                     migration_of(checkpoint));
  return saved;
}

void keep_reference_body(const Checkpoint& checkpoint, Config& config) {
  const Config* bodies = find_child(config, "bodies");
  const Config* given = find_child(config, "reference_body");
  if (bodies == nullptr || bodies->size() < 2 || (given != nullptr && given->data().text != "auto")) return;
  const std::string name = checkpoint.format() < 2 ? bodies->front().first : values_in(checkpoint)["reference_body"];
  replace_value(config, "reference_body", Config({ConfigValue::Shape::scalar, name, {"--restart", 0, {}}}));
}

// Their defaults differ between releases, or with the inflow.
void keep_numerical_defaults(const Checkpoint& checkpoint, Config& config) {
  const auto type_of = [](const Config* module, const std::string& otherwise) {
    const Config* type = module == nullptr || module->empty() ? module : find_child(*module, "type");
    return type != nullptr && !type->data().text.empty() ? type->data().text : otherwise;
  };
  std::map<std::string, std::string> saved = values_in(checkpoint);
  // Before these keys, all runs had these values.
  saved.insert({{"wake.levels", "1"}, {"time.start", "rest"}});
  const auto keep = [&](Config& outer, const std::string& path, const std::string& slot, const std::string& key) {
    const Config* module = find_child(outer, slot);
    if (module != nullptr && find_child(*module, key) != nullptr) return;
    const Config value({ConfigValue::Shape::scalar, saved[path + slot + "." + key], {"--restart", 0, {}}});
    replace_value(outer, slot + "." + key, value);
  };
  if (saved["wake"] == "particle_mesh" && type_of(find_child(config, "wake"), "particle_mesh") == "particle_mesh") {
    keep(config, "", "wake", "mapping");
    if (saved["wake.levels"] == "1") keep(config, "", "wake", "levels");
  }
  if (saved["time.start"] == "rest") keep(config, "", "time", "start");
  const auto bodies = config.find("bodies");
  if (bodies == config.not_found()) return;
  for (auto& [name, body] : bodies->second) {
    const std::string path = "bodies." + name + ".";
    if (saved[path + "model"] == "actuator_disc" && type_of(find_child(body, "model"), "") == "actuator_disc")
      keep(body, path, "model", "smearing");
  }
}

Checkpoints::Checkpoints(const Assembled& assembled, Recorder& recorder, std::filesystem::path file)
    : assembled_(assembled), simulation_(*assembled.simulation), recorder_(recorder), file_(std::move(file)) {}

std::vector<StatePart> Checkpoints::parts() {
  std::vector<StatePart> all = simulation_.state();
  std::ranges::move(recorder_.state(), std::back_inserter(all));
  return all;
}

// A key that only one side has belongs to a module that differs, which is named, or to a later release.
void Checkpoints::compare(const std::map<std::string, std::string>& saved, const Checkpoint& checkpoint) const {
  std::string differences;
  for (const auto& [key, value] : assembled_.values) {
    const auto found = saved.find(key);
    if (found == saved.end() || found->second == value || may_change(key)) continue;
    const auto holds_key = [&, &inner = key](const std::string& outer) { return lies_within(inner, outer); };
    if (std::ranges::any_of(assembled_.without_effect, holds_key)) continue;
    differences += fmt::format("\n  {}: was {}, and is now {}", key, found->second, value);
  }
  if (differences.empty()) return;
  throw InputError(
      fmt::format("{}: this case differs from the checkpoint's:{}\nUndo that, or start a new run without --restart",
                  checkpoint.path().string(), differences));
}

void Checkpoints::restore(const Checkpoint& checkpoint) {
  compare(values_in(checkpoint), checkpoint);
  format_1::MeanWinds winds;
  for (const BodyState& body : simulation_.bodies()) winds[body.name] = body.ambient.wind;
  const Checkpoint::Migration migration = migration_of(checkpoint, winds);
  const std::vector<StatePart> all = parts();
  checkpoint.restore(std::span(all).first(1), migration);  // the clock
  const Clock& clock = simulation_.clock();
  if (clock.time > simulation_.end_time() + 1e-6 * clock.length) {
    throw InputError(
        fmt::format("{}: the checkpoint is at t = {:.6g} s, past this case's end at {:.6g} s; raise time.end",
                    checkpoint.path().string(), clock.time, simulation_.end_time()));
  }
  checkpoint.restore(std::span(all).subspan(1), migration);
  for (const char* topic : {"time.end", "time.end.table", "time.end.average"}) simulation_.log().withdraw(topic);
  if (simulation_.finished()) simulation_.judge_end();
}

// The automatic pace spends at most a fiftieth of the time on writing.
bool Checkpoints::due() const {
  const Clock& clock = simulation_.clock();
  if (const auto every = simulation_.setup().output.checkpoint.every) {
    return std::floor(clock.time / *every + 1e-6) > std::floor(time_ / *every + 1e-6);
  }
  const double now = watch_.seconds();
  return now - written_at_ >= std::max({2.0, 50 * cost_, std::min(600.0, now / 10)});
}

// The last is written before any step is shortened to meet the end, so that a restart to a later end takes the steps
// of an unbroken run.
void Checkpoints::write_if_due() {
  const bool last = simulation_.finished() || simulation_.end_shortens_step();
  if (last || step_ < 0 || simulation_.ranks().first_says(due())) write();
  final_ = final_ || last;
}

void Checkpoints::write() {
  const Clock& clock = simulation_.clock();
  if (file_.empty() || !simulation_.setup().output.checkpoint.write || final_ || step_ == clock.step) return;
  const double begin = watch_.seconds();
  recorder_.sync();
  std::map<std::string, std::string> values = assembled_.values;
  std::vector<StatePart> all = parts();
  all.push_back({"keys", [&](Archive& archive) { archive("", values); }});
  simulation_.ranks().first() ? write_checkpoint(file_, clock, to_yaml(assembled_.resolved), all)
                              : serve_checkpoint(all);
  step_ = clock.step;
  time_ = clock.time;
  written_at_ = watch_.seconds();
  cost_ = written_at_ - begin;
}

}  // namespace wakeloom
