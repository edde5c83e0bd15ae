#pragma once

#include <fmt/format.h>

#include "framework/interfaces/readers.hpp"

namespace wakeloom {

// The first reader that recognises the file. Throws InputError if there is none.
template <class Reader>
const Reader& reader_for(const TextFile& file, const std::vector<Named<Reader>>& readers) {
  std::vector<std::string> formats;
  for (const auto& reader : readers) {
    if (reader.module->recognises(file)) return *reader.module;
    formats.push_back(reader.module->expects());
  }
  file.fail(fmt::format("not a known format; expected {}", fmt::join(formats, ", or ")));
}

// An airfoil from one file, or from several with different Reynolds numbers.
std::shared_ptr<const Polar> read_polar(const std::vector<std::filesystem::path>& paths,
                                        const std::vector<Named<PolarReader>>& readers, double aspect_ratio);

// The airfoil that a line of a blade's file names: NAME.csv in the source's folder, else the one file of that stem,
// else all the files NAME_re*; from a Flex profile file in the folder's place, the profile of that thickness. If its
// outline is wanted, that is the one file of that stem among the shapes, a NACA section or a cylinder; and the polars'
// folder may be empty.
std::shared_ptr<const Polar> read_named_polar(const TextFile& blade, std::size_t line, const std::string& name,
                                              const PolarSource& source, double aspect_ratio);

}  // namespace wakeloom
