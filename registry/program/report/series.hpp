#pragma once

#include "registry/program/report/result_files.hpp"

namespace wakeloom {

// What a report shows of a table against `time`. These throw InputError.

// Its columns, thinned as by `read_columns` and rounded to keep the page small, without those that no chart draws.
Json read_series(const std::filesystem::path& file, std::size_t most_rows,
                 std::size_t most_columns = std::numeric_limits<std::size_t>::max());

// Of those named columns that it has, from all rows after `start` (s): `statistics` as in a summary, and `spectra` with
// the columns' power spectral densities against `frequency` unless the rows are too few.
Json analyse_series(const std::filesystem::path& file, const std::vector<std::string>& names, double start);

}  // namespace wakeloom
