#include "tests/support/support.hpp"

namespace wakeloom::test {

fs::path source_folder() { return WAKELOOM_SOURCE; }
std::string program_path() { return WAKELOOM_PROGRAM; }
std::string governor_library() { return WAKELOOM_DISCON; }

}  // namespace wakeloom::test
