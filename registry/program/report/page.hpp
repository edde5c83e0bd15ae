#pragma once

#include "registry/program/report/result_files.hpp"

namespace wakeloom {

// Writes report.html with the data, the scripts that all reports share, and then these. The scripts draw everything,
// and put the data's text on the page only as text. Throws InputError if that file is the user's.
void write_page(const std::filesystem::path& folder, Json data, std::initializer_list<const char*> scripts);

}  // namespace wakeloom
