#pragma once

#include <filesystem>

namespace wakeloom {

// Each writes report.html into a folder of results, from the files there. They throw InputError if those are damaged.
void write_run_report(const std::filesystem::path& folder);
void write_study_report(const std::filesystem::path& folder);
void write_curve_report(const std::filesystem::path& folder);

}  // namespace wakeloom
