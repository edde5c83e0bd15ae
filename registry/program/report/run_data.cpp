#include "registry/program/report/run_data.hpp"

#include "framework/recording/wake_profiles.hpp"
#include "registry/program/report/pictures.hpp"
#include "registry/program/report/series.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_rows = 6000;  // ten minutes in steps of 0.1 s
constexpr std::size_t probes_drawn = 8;

// A run that names its version has listed its files. Without that list its folder is a copy, such as one from memory,
// and all its files count.
FileList results_in(const fs::path& folder) {
  return read_json(folder / "summary.json").contains("version") ? FileList(folder) : files_of_run(folder);
}

// A file of the user's may have the name of a result that this run does not give.
bool has_result(const FileList& files, const fs::path& name) {
  return (files.lists(name.string()) || !files.lists("summary.json")) && fs::exists(files.folder() / name);
}

// A report is passed on, so a file keeps only its name and its own folder's.
Json settings_of(const Config& config) {
  const ConfigValue& value = config.data();
  if (value.shape == ConfigValue::Shape::scalar) {
    const fs::path path = value.text;
    const bool names_file = path.is_absolute() || value.text.starts_with("file:");
    return names_file ? (path.parent_path().filename() / path.filename()).string() : value.text;
  }
  Json all = value.shape == ConfigValue::Shape::list ? Json::array() : Json::object();
  for (const auto& [key, child] : config) (all.is_array() ? all.emplace_back() : all[key]) = settings_of(child);
  return all;
}

void add_picture(const FileList& files, Json& data) {
  const fs::path& folder = files.folder();
  const Json& summary = data["summary"];
  const Json& bodies = summary.at("bodies");
  const std::string name = summary.value("reference_body", bodies.empty() ? "" : bodies.begin().key());
  const bool rotor = bodies.contains(name) && bodies.at(name).contains("power") && summary.contains("geometry");
  const Json geometry = rotor ? summary.at("geometry").at(name) : Json();
  for (const std::string series : {"wake", "filaments"}) {
    const fs::path list = folder / "fields" / (series + ".hdf.series");
    if (!has_result(files, list.lexically_relative(folder))) continue;
    const Json last = read_json(list).at("files").back();
    const fs::path file = folder / "fields" / fs::path(last.at("name").get<std::string>()).filename();
    if (!fs::exists(file)) continue;  // large, so often deleted
    try {
      data["picture"] =
          series == "wake" ? picture_of_mesh(file, rotor ? &geometry : nullptr) : picture_of_filaments(file);
    } catch (const std::runtime_error&) {
      throw InputError(file.string() + " is damaged; remove it for a report without the wake");
    }
    data["picture"]["time"] = last.at("time");
    return;
  }
}

// A summary of the first release names no window.
std::optional<double> window_start(const Json& summary, const std::string& body) {
  const Json::json_pointer start = Json::json_pointer("/average/bodies") / body / "start";
  return summary.contains(start) ? std::optional(summary[start].get<double>()) : std::nullopt;
}

Json read_body(const FileList& files, const Json& summary, const std::string& name) {
  const fs::path& folder = files.folder();
  const std::string ending = file_name(name) + ".csv";
  Json body{{"name", name}, {"loads", read_series(folder / ("loads_" + ending), most_rows)}};
  if (const auto start = window_start(summary, name)) {
    const Json window = analyse_series(folder / ("loads_" + ending),
                                       {"thrust", "power", "lift", "root_moment", "root_out_of_plane_1",
                                        "root_in_plane_1", "tower_fore_aft", "tower_side"},
                                       *start);
    if (window.contains("spectra")) body["spectra"] = window["spectra"];
  }
  for (const std::string table : {"span", "beam", "campbell"}) {
    const fs::path file = (folder / table).concat("_" + ending);
    if (has_result(files, file.filename())) body[table] = read_columns(file);
  }
  for (const std::string table : {"extremes", "fatigue"}) {
    const fs::path file = (folder / table).concat("_" + ending);
    if (has_result(files, file.filename())) body[table] = read_rows(file);
  }
  for (const std::string table : {"surface", "boundary_layer"}) {
    const fs::path file = (folder / table).concat("_" + ending);
    if (!has_result(files, file.filename())) continue;
    Json columns = read_columns(file);
    const auto first_blade = std::ranges::count(columns.at("blade"), Json(1));
    for (const char* unused : {"x", "y", "z", "pressure"}) columns.erase(unused);
    for (Json& column : columns) column.erase(column.begin() + first_blade, column.end());
    body[table] = columns;
  }
  return body;
}

Json read_analyses(const FileList& files, const Json& summary) {
  Json analyses = Json::array();
  const std::string prefix = "output.analyses.";
  const Json methods = summary.value("methods", Json::object());
  for (const auto& method : methods.items()) {
    if (!method.key().starts_with(prefix)) continue;
    const std::string name = method.key().substr(prefix.size());
    Json analysis{{"name", name}, {"type", method.value().at("module")}};
    for (const auto& [part, ending] :
         {std::pair{"table", ".csv"}, {"profiles", ".profiles.csv"}, {"spectrum", ".spectrum.csv"}}) {
      const fs::path file = files.folder() / "analysis" / (file_name(name) + ending);
      if (!has_result(files, "analysis" / file.filename())) continue;
      if (analysis["type"] == "root_moments") {
        analysis[part] = read_series(file, most_rows);
      } else if (fs::file_size(file) < 2'000'000) {
        analysis[part] = read_columns(file);
      }
    }
    analyses.push_back(analysis);
  }
  return analyses;
}

Json read_setup(const FileList& files) {
  Json setup{{"summary", read_json(files.folder() / "summary.json")}, {"settings", Json::object()}};
  // An edited case no longer says what was run.
  const bool copied = setup["summary"].contains("version") && !files.stored();
  if (copied ? has_result(files, "case.yaml") : files.owns("case.yaml"))
    setup["settings"] = settings_of(read_config(files.folder() / "case.yaml"));
  return setup;
}

}  // namespace

Json read_run_setup(const fs::path& folder) { return read_setup(results_in(folder)); }

Json read_run_means(const fs::path& folder) {
  const FileList files = results_in(folder);
  const Json summary = read_json(folder / "summary.json");
  Json means{{"spans", Json::object()}};
  for (const auto& body : summary.at("bodies").items()) {
    const std::string file = "span_" + file_name(body.key()) + ".csv";
    if (!summary.contains("farm") && has_result(files, file)) means["spans"][body.key()] = read_columns(folder / file);
  }
  if (has_result(files, WakeProfiles::file)) {
    means["profiles"] = read_columns(folder / WakeProfiles::file);
    means["diameter"] = summary.at("geometry").at(summary.at("reference_body").get<std::string>()).at("diameter");
  }
  return means;
}

Json read_run_data(const fs::path& folder) {
  const FileList files = results_in(folder);
  Json data = read_setup(files);
  const Json summary = data["summary"];
  data.update({{"history", read_series(folder / "history.csv", most_rows)},
               {"bodies", Json::array()},
               {"analyses", read_analyses(files, summary)}});
  const Json& bodies = summary.at("bodies");
  const Json turbines = summary.value("farm", Json::object()).value("turbines", Json::object());
  int with_blades = 0;
  for (const auto& turbine : turbines.items()) with_blades += bodies.at(turbine.key()).contains("torque") ? 1 : 0;
  for (const auto& body : bodies.items()) {
    // A farm's turbines get charts of their own only if they are the few that are resolved.
    if (turbines.contains(body.key()) && (with_blades > 2 || !body.value().contains("torque"))) continue;
    data["bodies"].push_back(read_body(files, summary, body.key()));
  }
  if (has_result(files, "wind.csv")) {
    const double start = window_start(summary, summary.value("reference_body", "")).value_or(0);
    data["wind"] = analyse_series(folder / "wind.csv", {"u", "v", "w", "wind"}, start);
    data["wind"]["series"] = read_series(folder / "wind.csv", most_rows);
  }
  if (has_result(files, WakeProfiles::file)) data["profiles"] = read_columns(folder / WakeProfiles::file);
  if (has_result(files, "probes.csv"))
    data["probes"] = read_series(folder / "probes.csv", most_rows, 1 + 3 * probes_drawn);
  if (has_result(files, "modes.csv")) data["modes"] = read_series(folder / "modes.csv", most_rows);
  if (turbines.empty()) add_picture(files, data);
  if (!turbines.empty()) data["farm_power"] = read_series(folder / "farm_power.csv", most_rows);
  if (!turbines.empty() && has_result(files, "farm_flow.csv"))
    data["farm_flow"] = picture_of_farm(folder / "farm_flow.csv");
  return data;
}

}  // namespace wakeloom
