#include "registry/run/output_folder.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

bool same_file(const fs::path& first, const fs::path& second) {
  std::error_code error;
  return fs::equivalent(first, second, error);
}

bool among(const Names& names, const std::string& name) { return std::ranges::find(names, name) != names.end(); }

// A table that differs is another run's if it is as that run wrote it. Otherwise somebody has worked on it.
void refuse_edited_tables(const FileList& files, const Names& different, bool same_run) {
  for (const std::string& name : different) {
    if (files.owns(name) && !same_run) continue;
    throw InputError(fmt::format(
        "{} does not hold the rows that this checkpoint's run wrote. Put the original back, or move it away to go on "
        "without its earlier rows; the other results keep theirs",
        (files.folder() / name).string()));
  }
}

}  // namespace

void refuse_to_replace_inputs(const fs::path& folder, const Names& names, const std::vector<fs::path>& inputs) {
  for (const std::string& name : names) {
    if (!fs::exists(folder / name)) continue;
    for (const fs::path& input : inputs) {
      if (!same_file(folder / name, input)) continue;
      throw InputError(fmt::format("the results would replace the {} {}; choose another --output",
                                   input.extension() == ".yaml" ? "case" : "input", input.string()));
    }
  }
}

void claim_run_folder(const FolderClaim& claim, const Assembled& assembled, const Recorder& recorder) {
  const fs::path& folder = claim.folder;
  const fs::path& checkpoint = claim.checkpoint;
  const auto of_study = [](const std::string& name) {
    return name.starts_with("study.") || name.starts_with("cases/");
  };
  if (std::ranges::any_of(files_of_study(folder).owned(), of_study))
    throw InputError(fmt::format("{} holds the results of a study; choose another --output", folder.string()));
  FileList files = files_of_run(folder);
  if (files.owns("curve.csv"))
    throw InputError(fmt::format("{} holds a power curve; choose another --output", folder.string()));
  const bool restart = !checkpoint.empty();
  const bool own_checkpoint = restart && same_file(checkpoint, folder / "checkpoint.h5");
  const auto [intact, different] = recorder.folder().tables_in(folder);
  refuse_edited_tables(files, different, own_checkpoint && !claim.overwrite);
  for (const std::string& name : intact) files.adopt(name);
  if (own_checkpoint) files.adopt("checkpoint.h5");

  // A restart from the folder's own case brings that up to date, unless the user has edited it.
  const bool own_case = restart && same_file(claim.case_file, folder / "case.yaml");
  const bool writes_case = !own_case || files.owns("case.yaml");
  const OutputSettings& output = assembled.simulation->setup().output;
  Names planned = recorder.files_to_write(folder);
  if (writes_case) planned.emplace_back("case.yaml");
  if (output.checkpoint.write) planned.emplace_back("checkpoint.h5");
  if (output.report) planned.emplace_back("report.html");

  std::vector<fs::path> inputs = files_named_in(assembled.resolved);
  if (!own_case) inputs.push_back(claim.case_file);
  Names earlier = files.owned();
  refuse_to_replace_inputs(folder, planned, inputs);
  refuse_to_replace_inputs(folder, earlier, inputs);
  files.require_free(planned);

  const bool continues = different.empty() && (own_checkpoint || !intact.empty());
  std::erase_if(earlier, [&, &kept = intact](const std::string& name) {
    return continues || among(kept, name) || (restart && name == "case.yaml") ||
           (own_checkpoint && (name == "checkpoint.h5" || name.starts_with("fields/")));
  });
  if (!earlier.empty() && !claim.overwrite) {
    throw InputError(fmt::format("{} already holds results ({}){}; choose another --output, or add --overwrite",
                                 folder.string(), earlier.front(),
                                 restart ? " that do not lead up to this checkpoint" : ""));
  }
  files.store();
  for (const std::string& name : earlier) fs::remove(folder / name);
  if (writes_case) write_text(folder / "case.yaml", to_yaml(assembled.resolved));
}

}  // namespace wakeloom
