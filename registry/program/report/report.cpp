#include "registry/program/report/report.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <ostream>

#include "framework/results/output_file.hpp"
#include "registry/program/commands/commands.hpp"
#include "registry/program/embedded.hpp"
#include "registry/program/report/pictures.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_rows = 3000;
constexpr std::size_t probes_drawn = 8;

// A file of the user's may have the name of a result that this run does not give.
bool has_result(const FileList& files, const fs::path& name) {
  return (files.lists(name.string()) || !files.lists("summary.json")) && fs::exists(files.folder() / name);
}

// The page's scripts draw everything from the data, and put its text on the page only as text.
void write_page(const fs::path& folder, Json data, const std::string& script) {
  if (fs::exists(folder / "report.html") && !is_report(folder / "report.html"))
    throw InputError((folder / "report.html").string() + " is no report of this program; move it");
  data["name"] = fs::canonical(folder).filename().string();
  std::string page = program_text("page.html");
  boost::replace_last(page, "/*SCRIPT*/", std::string(program_text("charts.js")) + script);
  boost::replace_first(page, "/*LIBRARY*/",
                       boost::replace_all_copy(std::string(program_text("chart.min.js")), "sourceMappingURL", ""));
  boost::replace_first(page, "/*DATA*/", boost::replace_all_copy(to_text(data), "<", "\\u003c"));
  write_text(folder / "report.html", page);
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

}  // namespace

void write_run_report(const fs::path& folder) {
  const FileList files = files_of_run(folder);
  Json data{{"summary", read_json(folder / "summary.json")},
            {"history", read_columns(folder / "history.csv", most_rows)},
            {"bodies", Json::array()},
            {"analyses", Json::array()}};
  const Json bodies = data["summary"].at("bodies");
  const Json turbines = data["summary"].value("farm", Json::object()).value("turbines", Json::object());
  int with_blades = 0;
  for (const auto& turbine : turbines.items()) with_blades += bodies.at(turbine.key()).contains("torque") ? 1 : 0;
  for (const auto& body : bodies.items()) {
    const std::string ending = file_name(body.key()) + ".csv";
    // A farm's turbines get charts of their own only if they are the few that are resolved.
    if (turbines.contains(body.key()) && (with_blades > 2 || !body.value().contains("torque"))) continue;
    const bool has_span = has_result(files, "span_" + ending);
    data["bodies"].push_back({{"name", body.key()},
                              {"loads", read_columns(folder / ("loads_" + ending), most_rows)},
                              {"span", has_span ? read_columns(folder / ("span_" + ending)) : Json()}});
    for (const std::string table : {"beam", "campbell"}) {
      const fs::path file = (folder / table).concat("_" + ending);
      if (has_result(files, file.filename())) data["bodies"].back()[table] = read_columns(file);
    }
    for (const std::string table : {"surface", "boundary_layer"}) {
      const fs::path file = (folder / table).concat("_" + ending);
      if (!has_result(files, file.filename())) continue;
      Json columns = read_columns(file);
      const auto first_blade = std::ranges::count(columns.at("blade"), Json(1));
      for (const char* unused : {"x", "y", "z", "pressure"}) columns.erase(unused);
      for (Json& column : columns) column.erase(column.begin() + first_blade, column.end());
      data["bodies"].back()[table] = columns;
    }
  }
  if (has_result(files, "probes.csv"))
    data["probes"] = read_columns(folder / "probes.csv", most_rows, 1 + 3 * probes_drawn);
  if (has_result(files, "modes.csv")) data["modes"] = read_columns(folder / "modes.csv", most_rows);
  const std::string prefix = "output.analyses.";
  const Json methods = data["summary"].value("methods", Json::object());
  for (const auto& method : methods.items()) {
    if (!method.key().starts_with(prefix)) continue;
    const std::string name = method.key().substr(prefix.size());
    Json analysis{{"name", name}, {"type", method.value().at("module")}};
    for (const auto& [part, ending] :
         {std::pair{"table", ".csv"}, {"profiles", ".profiles.csv"}, {"spectrum", ".spectrum.csv"}}) {
      const fs::path file = folder / "analysis" / (file_name(name) + ending);
      if (!has_result(files, "analysis" / file.filename())) continue;
      if (analysis["type"] == "root_moments") {
        analysis[part] = read_columns(file, most_rows);
      } else if (fs::file_size(file) < 2'000'000) {
        analysis[part] = read_columns(file);
      }
    }
    data["analyses"].push_back(analysis);
  }
  if (turbines.empty()) add_picture(files, data);
  if (!turbines.empty()) data["farm_power"] = read_columns(folder / "farm_power.csv", most_rows);
  if (!turbines.empty() && has_result(files, "farm_flow.csv"))
    data["farm_flow"] = picture_of_farm(folder / "farm_flow.csv");
  write_page(folder, data,
             std::string(program_text("farm.js")) + program_text("structure.js") + program_text("run.js"));
}

void write_study_report(const fs::path& folder) {
  write_page(folder, read_json(folder / "study.json"), program_text("study.js"));
}

int commands::report(const fs::path& folder, const Console& console) {
  const bool study = fs::exists(folder / "study.json") && !files_of_run(folder).lists("summary.json");
  if (!study && !fs::exists(folder / "summary.json")) {
    throw InputError(folder.string() +
                     " holds no summary.json or study.json; name the folder of a run or a study that has ended");
  }
  try {
    (study ? write_study_report : write_run_report)(folder);
  } catch (const Json::exception& error) {
    throw InputError(folder.string() + " holds damaged results: " + error.what());
  }
  console.out << "Wrote " << (folder / "report.html").string() << '\n';
  return exit_done;
}

}  // namespace wakeloom
