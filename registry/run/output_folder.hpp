#pragma once

#include "framework/recording/recorder.hpp"
#include "framework/results/file_list.hpp"
#include "registry/assembly.hpp"

namespace wakeloom {

struct FolderClaim {
  std::filesystem::path folder;
  std::filesystem::path case_file;   // empty for a case in memory
  std::filesystem::path checkpoint;  // that the recorder has been restored from, or empty
  bool overwrite = false;
};

// Makes room for a run's results, and writes its case.yaml. It removes only what an earlier run wrote, and only with
// --overwrite. Throws InputError, having changed nothing, if the run would replace an input or any other file.
void claim_run_folder(const FolderClaim& claim, const Assembled& assembled, const Recorder& recorder);

// Throws InputError if one of these files of the folder is among the inputs.
void refuse_to_replace_inputs(const std::filesystem::path& folder, const std::vector<std::string>& names,
                              const std::vector<std::filesystem::path>& inputs);

// What a run or a study wrote into a folder. Results of format 1 come without a list, and are known by their own case
// and contents.
FileList files_of_run(const std::filesystem::path& folder);
FileList files_of_study(const std::filesystem::path& folder);

// Whether a file is a report of this program.
bool is_report(const std::filesystem::path& file);

}  // namespace wakeloom
