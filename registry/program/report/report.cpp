#include "registry/program/report/report.hpp"

#include <ostream>
#include <set>

#include "registry/program/commands/commands.hpp"
#include "registry/program/report/page.hpp"
#include "registry/program/report/run_data.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_setups = 40;
constexpr std::size_t most_overlays = 24;

// The page says what the runs have in common. Runs that show each value of each key are enough for that, and the last
// run differs from the first in every key.
void add_runs_of_study(const fs::path& folder, Json& study) {
  std::vector<Json*> ended;
  for (Json& run : study.at("runs")) {
    // The folders of a study's runs are large, so often deleted.
    if (run.contains("cpu_seconds") && fs::exists(folder / run.at("folder").get<std::string>() / "summary.json"))
      ended.push_back(&run);
  }
  const bool few = ended.size() <= most_overlays;
  std::set<std::pair<std::size_t, std::string>> seen;
  std::size_t setups = 0;
  for (Json* run : ended) {
    const fs::path own = folder / run->at("folder").get<std::string>();
    const std::size_t known = seen.size();
    for (std::size_t key = 0; key < run->at("values").size(); ++key) seen.emplace(key, run->at("values")[key]);
    if (few || (seen.size() > known && setups++ < most_setups) || run == ended.back())
      (*run)["setup"] = read_run_setup(own);
    if (few && run->at("status") == "completed") run->update(read_run_means(own));
  }
}

}  // namespace

void write_run_report(const fs::path& folder) {
  write_page(folder, read_run_data(folder),
             {"zoom.js", "pictures.js", "loads.js", "design_loads.js", "structure.js", "wake.js", "analyses.js",
              "flow.js", "farm.js", "methods.js", "run.js"});
}

void write_study_report(const fs::path& folder) {
  Json study = read_json(folder / "study.json");
  add_runs_of_study(folder, study);
  write_page(folder, study,
             {"overlays.js", "comparison.js", "convergence.js", "sweep.js", "rose.js", "design_loads.js",
              "load_cases.js", "study.js"});
}

void write_curve_report(const fs::path& folder) {
  Json curve = read_json(folder / "curve.json");
  curve["points"] = read_columns(folder / "curve.csv");
  write_page(folder, curve, {"curve.js"});
}

int commands::report(const fs::path& folder, const Console& console) {
  // A file of the user's may have the name of another kind's summary.
  const FileList files = files_of_run(folder);
  std::vector<std::pair<const char*, void (*)(const fs::path&)>> kinds{
      {"study.json", write_study_report}, {"summary.json", write_run_report}, {"curve.json", write_curve_report}};
  std::erase_if(kinds, [&](const auto& kind) { return !fs::exists(folder / kind.first); });
  if (kinds.empty()) {
    throw InputError(folder.string() +
                     " holds no summary.json, study.json or curve.json; name the folder of a run, a study or a curve "
                     "that has ended");
  }
  try {
    std::ranges::max(kinds, {}, [&](const auto& kind) { return files.lists(kind.first); }).second(folder);
  } catch (const Json::exception& error) {
    throw InputError(folder.string() + " holds damaged results: " + error.what());
  }
  console.out << "Wrote " << (folder / "report.html").string() << '\n';
  return exit_done;
}

}  // namespace wakeloom
