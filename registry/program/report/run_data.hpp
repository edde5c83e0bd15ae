#pragma once

#include "registry/program/report/result_files.hpp"

namespace wakeloom {

// What reports take from the folder of one run. These throw InputError if its files are damaged.

// The `summary`, and the `settings` of case.yaml as text, from which a page says what was simulated.
Json read_run_setup(const std::filesystem::path& folder);

// The mean loads along each body's span as `spans`, and the mean wake `profiles`: what a study overlays.
Json read_run_means(const std::filesystem::path& folder);

// All that the run's own report draws.
Json read_run_data(const std::filesystem::path& folder);

}  // namespace wakeloom
