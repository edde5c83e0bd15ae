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

inline std::shared_ptr<const Polar> read_polar(const std::filesystem::path& path,
                                               const std::vector<Named<PolarReader>>& readers, double aspect_ratio) {
  const TextFile file(path);
  return std::make_shared<Polar>(reader_for(file, readers).read(file), aspect_ratio);
}

}  // namespace wakeloom
