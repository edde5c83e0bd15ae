#include <fmt/format.h>

#include <ostream>

#include "framework/results/file_list.hpp"
#include "framework/results/output_file.hpp"
#include "registry/program/report/report.hpp"
#include "registry/program/study/launcher.hpp"
#include "registry/program/study/load_tables.hpp"
#include "registry/program/study/outcome.hpp"
#include "registry/run/threads.hpp"

namespace wakeloom::commands {

int study(const Registry& registry, const CaseSource& source, const RunOptions& options, const Console& console) {
  studies::Plan plan = studies::make_plan(registry, source);
  for (const std::string& warning : plan.warnings) console.errors << "warning: " << warning << '\n';
  std::filesystem::path stem = source.file.stem();
  if (stem.extension() == ".study") stem = stem.stem();
  const std::filesystem::path folder = options.output.empty() ? "results" / stem : options.output;
  studies::Launcher launcher(plan, folder, threads_for(options.threads, *console.ranks), console);
  const int signal = launcher.run(options.overwrite);
  if (!console.ranks->first()) return exit_done;

  const Json outcome = studies::gather_outcome(plan, folder);
  write_text(folder / "study.json", to_text(outcome, 1) + "\n");
  write_text(folder / "study.csv", studies::to_csv(outcome));
  // A table that the study no longer gives must not outlive its runs.
  const auto replace_table = [&](const char* name, const std::string& text) {
    if (FileList(folder).owns(name)) std::filesystem::remove(folder / name);
    if (!text.empty()) write_text(folder / name, text);
  };
  replace_table(studies::performance_file, studies::performance_table(plan, outcome).value_or(""));
  const auto tables = plan.load_set ? studies::load_tables(outcome["load_cases"]) : std::array<std::string, 3>();
  for (std::size_t table = 0; table < tables.size(); ++table) replace_table(studies::load_files[table], tables[table]);
  write_study_report(folder);
  FileList(folder).store();

  if (signal != 0) {
    console.out << "\nThe study was interrupted. The same command goes on with it.\n";
    return exit_signalled + signal;
  }
  for (const Json& series : outcome.value(Json::json_pointer("/convergence/series"), Json::array())) {
    const std::string label = series["label"];
    console.out << fmt::format("\n{}{}{}", label, label.empty() ? "" : ": ", series["statement"].get<std::string>());
  }
  if (const std::string energy = outcome.value("energy_statement", ""); !energy.empty()) console.out << '\n' << energy;
  if (plan.load_set) console.out << studies::describe_loads(outcome["load_cases"]);
  int status = exit_done;
  for (const Json& run : outcome["runs"]) {
    const bool completed = run["status"] == "completed";
    for (const Json& warning : run["warnings"]) {
      console.errors << fmt::format("{}: {}{}\n", run["folder"].get<std::string>(), completed ? "warning: " : "",
                                    warning.get<std::string>());
    }
    if (completed) continue;
    status = run["status"] == "diverged" && status != exit_failed ? exit_diverged : exit_failed;
  }
  console.out << fmt::format("\nThe study's table and report are in {}\n", folder.string());
  return status;
}

}  // namespace wakeloom::commands
