#pragma once

#include <string>

namespace wakeloom::modules::poisson {

// FFTW chooses its algorithms by timing them, and they round differently. A restart that is to repeat a run bit for
// bit takes over that run's choices, before its first transform.
std::string export_wisdom();
void import_wisdom(const std::string& wisdom);

}  // namespace wakeloom::modules::poisson
