#include <fmt/format.h>

#include <map>
#include <ostream>

#include "framework/core/text.hpp"
#include "framework/files/text_file.hpp"
#include "registry/program/commands/commands.hpp"

namespace wakeloom::commands {
namespace {

namespace fs = std::filesystem;

fs::path ready_folder(const fs::path& program) {
  const fs::path beside = fs::canonical(program).parent_path();
  for (const fs::path& folder : {beside / "configs", beside / WAKELOOM_DATA_FROM_PROGRAM / "configs"}) {
    if (fs::is_directory(folder)) return fs::canonical(folder);
  }
  throw std::runtime_error("the ready cases are not installed beside " + beside.string());
}

// The files and folders that a case names, among the ready ones.
void add_needs(const fs::path& folder, const Config& node, std::set<fs::path>& files) {
  for (const auto& [key, value] : node) {
    add_needs(folder, value, files);
    if (!std::set<std::string>{"file", "polars", "turbine", "case", "layout", "curve", "rose"}.contains(key)) continue;
    // A body or an analysis may be named turbine too.
    if (value.data().text.empty() || !fs::exists(folder / value.data().text)) continue;
    const fs::path named = *fs::path(value.data().text).begin();
    if (fs::is_directory(folder / named)) {
      for (const auto& entry : fs::recursive_directory_iterator(folder / named)) {
        if (entry.is_regular_file() && entry.path().extension() != ".py")
          files.insert(entry.path().lexically_relative(folder));
      }
    } else if (files.insert(named).second && key == "case") {
      add_needs(folder, read_config(folder / named), files);
    }
  }
}

}  // namespace

int copy_ready(const std::string& name, const fs::path& folder, const Console& console) {
  const fs::path ready = ready_folder(console.program);
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(ready)) {
    if (entry.path().extension() == ".yaml") names.push_back(entry.path().stem().string());
  }
  std::ranges::sort(names);
  if (name.empty()) {
    console.out << "The ready cases and studies:\n";
    for (const std::string& each : names) {
      const std::string first = TextFile(ready / (each + ".yaml")).lines().front().substr(2);
      console.out << fmt::format("  {:<24} {}\n", each,
                                 first.substr(0, std::min(first.find(". "), first.find_last_not_of('.') + 1)));
    }
    return exit_done;
  }
  const std::string stem = name.ends_with(".yaml") ? fs::path(name).stem().string() : name;
  if (std::ranges::find(names, stem) == names.end())
    throw InputError(fmt::format("no ready case is named \"{}\"; {}", name, suggestion(stem, names)));

  const fs::path file = stem + ".yaml";
  std::set<fs::path> files{file};
  add_needs(ready, read_config(ready / file), files);
  for (const fs::path& each : files) {
    if (fs::exists(folder / each) &&
        (each == file || TextFile(folder / each).lines() != TextFile(ready / each).lines())) {
      throw InputError(
          fmt::format("{} is there already; name another folder: wakeloom new {} DIR", (folder / each).string(), stem));
    }
  }
  for (const fs::path& each : files) {
    fs::create_directories(fs::absolute(folder / each).parent_path());
    if (!fs::copy_file(ready / each, folder / each, fs::copy_options::skip_existing)) continue;
    fs::permissions(folder / each, fs::perms::owner_write, fs::perm_options::add);
  }
  console.out << fmt::format("Wrote {0}. Next: wakeloom {1} {0}\n", (folder / file).string(),
                             stem.ends_with(".study") ? "study" : "run");
  return exit_done;
}

}  // namespace wakeloom::commands
