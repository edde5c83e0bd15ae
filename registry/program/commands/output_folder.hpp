#pragma once

#include "framework/recording/recorder.hpp"
#include "framework/results/file_list.hpp"
#include "registry/program/commands/commands.hpp"

namespace wakeloom::commands {

// Makes room for a run's results, and writes its case.yaml. It removes only what an earlier run wrote, and only with
// --overwrite. Throws InputError, having changed nothing, if the run would replace an input or any other file.
// `checkpoint` is the one that the recorder has been restored from, or empty.
void claim_run_folder(const std::filesystem::path& folder, const RunOptions& options, const Assembled& assembled,
                      const Recorder& recorder, const std::filesystem::path& checkpoint);

// Throws InputError if one of these files of the folder is among the inputs.
void refuse_to_replace_inputs(const std::filesystem::path& folder, const std::vector<std::string>& names,
                              const std::vector<std::filesystem::path>& inputs);

// What a run or a study wrote into a folder. Results of format 1 come without a list, and are known by their own case
// and contents.
FileList files_of_run(const std::filesystem::path& folder);
FileList files_of_study(const std::filesystem::path& folder);

// Whether a file is a report of this program.
bool is_report(const std::filesystem::path& file);

}  // namespace wakeloom::commands
