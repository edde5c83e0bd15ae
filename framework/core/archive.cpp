#include "framework/core/archive.hpp"

namespace wakeloom {

const int Archive::current_format = 2;

}  // namespace wakeloom
