#include "registry/run/format_1.hpp"
#include <memory>
#include "registry/run/format_1_layouts.hpp"

namespace wakeloom::format_1 {
namespace {

// A map was its keys, and then the records of each value. Returns their number.
std::size_t name_map_keys(Records& records, const std::string& name) {
  const std::size_t size = records.take_size();
  records.add_texts(name + "/keys", records.take_texts(size));
  return size;
}

void name_simulation(Records& records) {
  records.one("clock", layouts().clock);
  records.numbers("settled_end");
  records.numbers("longest_step");
  records.numbers("started", flag);
  if (records.left() == 0) return;  // no bodies
  for (const char* name : {"settling/window", "settling/sums", "settling/means"}) records.numbers(name);
}

void name_results(Records& records) {
  records.gather("folder/files/values", layouts().file_mark, name_map_keys(records, "folder/files"));
  const std::size_t series = name_map_keys(records, "fields/series");
  records.add_size("fields/series/values", series);
  for (std::size_t index = 0; index < series; ++index)
    records.many("fields/series/values/" + std::to_string(index), layouts().series_entry);
  records.numbers("fields/snapshots", int64);
  records.numbers("fields/last_step", int64);
  records.one("diagnostics", layouts().diagnostics);
  records.one("wake_size", layouts().wake_size);
}

void name_log(Records& records) {
  records.add_texts("warnings/values", records.take_texts(name_map_keys(records, "warnings")));
  std::vector<double> timings(name_map_keys(records, "timings"));
  for (double& seconds : timings) seconds = records.take_one<double>();
  records.add("timings/values", timings);
}

// It held the steps of its own window alone, each with the totals and then 13 columns for each panel of a blade.
void name_averages(Records& records, const Records& loads, const Vec3& wind) {
  const std::size_t sections = loads.peek(0).count;
  const std::size_t blades = loads.peek(3).count - sections;  // each has one edge more than panels
  const std::size_t span_columns = blades > 0 ? 13 * (sections / blades) : 0;
  std::vector<double> starts;
  std::vector<double> ends;
  std::vector<double> totals;
  std::vector<double> spans;
  for (std::size_t step = records.take_size(); step > 0; --step) {
    ends.push_back(records.take_one<double>());
    starts.push_back(ends.back() - records.take_one<double>());
    const std::vector<double> values = records.take().as<double>();
    if (values.size() < span_columns) throw Archive::Foreign();
    const auto split = values.end() - static_cast<std::ptrdiff_t>(span_columns);
    totals.insert(totals.end(), values.begin(), split);
    totals.insert(totals.end(), {wind.x, wind.y, wind.z, norm(wind)});
    spans.insert(spans.end(), split, values.end());
  }
  const auto add_series = [&](const std::string& name, const std::vector<double>& values) {
    records.add_size(name + "/steps/intervals", ends.size());
    records.add(name + "/steps/intervals/start", starts);
    records.add(name + "/steps/intervals/end", ends);
    records.add(name + "/steps/values", values);
    records.add_size(name + "/bins", 0);
  };
  add_series("totals", totals);
  add_series("sections", spans);
}

void name_analysis(Records& records, const std::string& module) {
  if (module == "openfast") return records.add<std::uint8_t>("has_azimuth_column", {0});
  const bool statistics = module == "points" || module == "line" || module == "plane" || module == "deficit";
  if (!statistics && module != "spectrum" && module != "sections" && module != "tip_vortices")
    return name_unknown(records);
  records.numbers("window_start");
  records.numbers("first_sample_time");
  records.add<std::uint8_t>("start_is_fixed", {1});  // that release chose other automatic windows
  if (statistics) records.many("statistics", layouts().statistics);
  if (module != "spectrum") return;
  records.numbers("times");
  const std::size_t rows = records.take_size();
  records.add_size("loads", rows);
  for (std::size_t row = 0; row < rows; ++row) records.numbers("loads/" + std::to_string(row));
}

void name_inflow(Records& records, const Keys& keys) {
  if (value_at(keys, "inflow") != "synthetic_eddies") return name_unknown(records);
  // The stream was the seed itself.
  const double seed = std::strtod(value_at(keys, "inflow.seed").c_str(), nullptr);
  if (std::isnan(seed) || seed < 0 || seed > 1e9) throw Archive::Foreign("its seed is out of range");
  records.add<std::uint64_t>("random_stream", {static_cast<std::uint64_t>(seed)});
}

class Migrator {
 public:
  explicit Migrator(MeanWinds winds) : winds_(std::move(winds)) {}

  std::vector<StoredValue> migrate(const std::string& part, const Checkpoint::Reader& read) {
    if (keys_.empty()) {
      Records stored = records_of("keys", read);
      const std::vector<std::string> names = stored.take_texts(stored.take_size());
      for (const std::string& name : names) keys_[name] = stored.take_texts(1).front();
    }
    Records& records = records_.emplace(records_of(part, read));
    const std::size_t dash = part.find('-');
    const std::string kind = part.substr(0, dash);
    const std::string name = part.substr(dash + 1);
    if (kind == "keys") {
      const std::size_t size = records.take_size();
      records.add_texts("keys", records.take_texts(size));
      records.add_texts("values", records.take_texts(size));
    }
    if (kind == "simulation") name_simulation(records);
    if (kind == "inflow") name_inflow(records, keys_);
    if (kind == "wake") name_wake(records, keys_);
    if (kind == "body") name_body(records, keys_, "bodies." + name);
    if (kind == "model") name_model(records, keys_, "bodies." + name);
    if (kind == "loads") name_loads(records, keys_, "bodies." + name);
    if (kind == "results") name_results(records);
    if (kind == "log") name_log(records);
    if (kind == "averages") name_averages(records, records_of("loads-" + name, read), winds_[name]);
    if (kind == "analysis") name_analysis(records, value_at(keys_, "output.analyses." + name));
    if (records.left() > 0) throw Archive::Foreign("it has too many records");
    return records.values();
  }

 private:
  // A part was one dataset of bytes.
  static Records records_of(const std::string& part, const Checkpoint::Reader& read) {
    const std::vector<StoredValue> stored = read(part);
    return Records(stored.empty() ? std::span<const std::byte>() : stored.front().bytes);
  }

  MeanWinds winds_;
  Keys keys_;
  std::optional<Records> records_;
};

}  // namespace

Checkpoint::Migration migration(MeanWinds winds) {
  return std::bind_front(&Migrator::migrate, std::make_shared<Migrator>(std::move(winds)));
}

std::string value_at(const Keys& keys, const std::string& key) {
  const auto found = keys.find(key);
  return found == keys.end() ? "" : found->second;
}

void name_unknown(Records& records, const std::string& prefix) {
  records.number(prefix, records.left());
  while (records.left() > 0) records.take();
}

}  // namespace wakeloom::format_1
