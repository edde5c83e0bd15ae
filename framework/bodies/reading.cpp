#include "framework/bodies/reading.hpp"
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/coordinates.hpp"
#include "framework/files/inline_tables.hpp"
#include "framework/files/polar_rows.hpp"
#include "framework/files/profile_set.hpp"

namespace wakeloom {

namespace fs = std::filesystem;

std::shared_ptr<const Polar> read_polar(const std::vector<fs::path>& paths,
                                        const std::vector<Named<PolarReader>>& readers, double aspect_ratio) {
  std::vector<PolarTable> tables;
  for (const fs::path& path : paths) {
    const TextFile file(path);
    std::ranges::move(reader_for(file, readers).read(file), std::back_inserter(tables));
    check_reynolds_numbers(file, tables);
  }
  return std::make_shared<Polar>(std::move(tables), aspect_ratio);
}

namespace {

std::shared_ptr<const Polar> profile_of_thickness(const TextFile& blade, std::size_t line, std::string name,
                                                  const TextFile& file, double aspect_ratio) {
  if (!is_flex_profiles(file))
    throw KeyError("blade.polars", "must be a folder with a file for each airfoil, or a Flex profile file");
  ProfileSet profiles;
  for (const auto& [thickness, table] : read_flex_profiles(file))
    profiles.try_emplace(thickness, std::vector{table}, aspect_ratio);
  std::erase(name, '%');
  std::ranges::replace(name, ',', '.');
  const auto thickness = parse_number(name);
  if (!thickness || *thickness <= 1)
    blade.fail(line, fmt::format("the profiles of {} go by thickness; give that in per cent, in place of \"{}\"",
                                 file.path().filename().string(), name));
  return std::make_shared<Polar>(at_thickness(profiles, *thickness));
}

std::shared_ptr<const Polar> find_polar(const TextFile& blade, std::size_t line, const std::string& name,
                                        const PolarSource& source, double aspect_ratio) {
  const fs::path& folder = source.folder;
  if (folder.empty()) throw KeyError("blade.polars", "missing; this blade file needs the folder of its polars");
  if (const std::vector<fs::path> tables = InlineTables::tables_in(folder); !tables.empty()) {
    std::vector<std::string> names;
    for (const fs::path& table : tables) {
      if (names.emplace_back(table.filename()) == name) return read_polar({table}, source.readers, aspect_ratio);
    }
    blade.fail(line, fmt::format("blade.polars has no airfoil \"{}\"; {}", name, suggestion(name, names)));
  }
  if (InlineTables::lines_of(folder) != nullptr)
    throw KeyError("blade.polars", "give each table under its airfoil's name, as in {NAME: {alpha: [...], ...}}");
  if (!fs::is_directory(folder)) return profile_of_thickness(blade, line, name, TextFile(folder), aspect_ratio);
  std::vector<fs::path> matches;
  std::vector<fs::path> series;
  std::vector<std::string> stems;
  for (const auto& entry : fs::directory_iterator(folder)) {
    if (entry.path().filename() == name + ".csv") return read_polar({entry.path()}, source.readers, aspect_ratio);
    stems.push_back(entry.path().stem().string());
    if (stems.back() == name) matches.push_back(entry.path());
    if (lower_case(stems.back()).starts_with(lower_case(name) + "_re")) series.push_back(entry.path());
  }
  if (matches.size() > 1)
    blade.fail(line, fmt::format("several files in {} are named {}; keep one", folder.string(), name));
  std::ranges::sort(series);
  if (!matches.empty() || !series.empty())
    return read_polar(matches.empty() ? series : matches, source.readers, aspect_ratio);
  std::ranges::sort(stems);
  stems.erase(std::unique(stems.begin(), stems.end()), stems.end());
  blade.fail(line, fmt::format("{} has no polar for the airfoil \"{}\"; {}", folder.string(), name,
                               stems.empty() ? "the folder is empty" : suggestion(name, stems)));
}

Outline find_outline(const TextFile& blade, std::size_t line, const std::string& name, const fs::path& folder) {
  std::vector<fs::path> matches;
  if (!folder.empty()) {
    if (!fs::is_directory(folder)) throw KeyError("blade.shapes", "must be a folder, with a file for each airfoil");
    for (const auto& entry : fs::directory_iterator(folder)) {
      if (entry.path().stem() == name) matches.push_back(entry.path());
    }
  }
  if (matches.size() > 1)
    blade.fail(line, fmt::format("several files in {} are named {}; keep one", folder.string(), name));
  if (!matches.empty()) return read_outline(TextFile(matches.front()));
  if (const auto naca = Outline::naca(name)) return *naca;
  const std::string plain = lower_case(name);
  if (plain.starts_with("cylind") || plain.starts_with("circ")) return Outline::circle();
  blade.fail(
      line,
      fmt::format("the panels need the shape of the airfoil \"{0}\"; put {0}.dat in the folder blade.shapes", name));
}

}  // namespace

std::shared_ptr<const Polar> read_named_polar(const TextFile& blade, std::size_t line, const std::string& name,
                                              const PolarSource& source, double aspect_ratio) {
  if (!source.outlines) return find_polar(blade, line, name, source, aspect_ratio);
  const Polar polar =
      source.folder.empty() ? Polar::thin_airfoil() : *find_polar(blade, line, name, source, aspect_ratio);
  return polar.with_outline(find_outline(blade, line, name, source.shapes));
}

}  // namespace wakeloom
