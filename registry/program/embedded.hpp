#pragma once

#include <string>

namespace wakeloom {

// A text file that the build has put into the program, by its name without the folder.
const char* program_text(const std::string& name);

}  // namespace wakeloom
