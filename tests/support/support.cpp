#include "tests/support/support.hpp"

#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "framework/core/text.hpp"
#include "registry/program/commands/commands.hpp"

namespace wakeloom::test {
namespace {

nlohmann::json summary_entry(const Run& run, const std::string& pointer) {
  return nlohmann::json::parse(read_file(run.folder() / "summary.json")).at(nlohmann::json::json_pointer(pointer));
}

}  // namespace

std::vector<std::string> module_kinds() { return registry().kinds(); }
std::vector<std::string> module_names(const std::string& kind) { return registry().names(kind); }

bool testing_plugins() { return registry().has_external(); }

std::vector<std::string> modules_under_test(const std::string& kind) {
  std::vector<std::string> names = module_names(kind);
  if (testing_plugins())
    std::erase_if(names,
                  [&](const std::string& name) { return !registry().is_external(*registry().find(kind, name)); });
  return names;
}

bool declares(const std::string& kind, const std::string& name, const std::string& key) {
  const Blueprint blueprint = registry().find(kind, name)->blueprint();
  return std::ranges::count(blueprint.schema.parameters(), key, &Parameter::name) > 0;
}

std::shared_ptr<void> make_module(const std::string& kind, const std::string& yaml) {
  return build_module(registry(), kind, parse_config(yaml, {"test", 1, {}}));
}

Scratch::Scratch() {
  std::string name = (fs::temp_directory_path() / "wakeloom-test-XXXXXX").string();
  REQUIRE(mkdtemp(name.data()) != nullptr);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code error;
  fs::remove_all(path_, error);
}

fs::path Scratch::write(const std::string& name, const std::string& text) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << text;
  return path_ / name;
}

Outcome wakeloom(const std::vector<std::string>& arguments, bool terminal) {
  std::ostringstream out;
  std::ostringstream errors;
  const int status = commands::dispatch(registry(), arguments, {out, errors, terminal, program_path()});
  return {status, out.str(), errors.str()};
}

std::string refusal(const fs::path& file, const Settings& settings) {
  std::vector<std::string> arguments{"check", file.string()};
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  const Outcome outcome = wakeloom(arguments);
  CHECK((outcome.status == 0 || outcome.status == 2));
  return outcome.status == 0 ? "" : outcome.errors;
}

std::string read_file(const fs::path& path) {
  const std::ifstream stream(path, std::ios::binary);
  REQUIRE_MESSAGE(stream.good(), path.string());
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

fs::path shipped(const std::string& name) { return source_folder() / "configs" / name; }

std::optional<fs::path> public_data(const std::string& name) {
  const char* folder = std::getenv("WAKELOOM_DATA");
  const fs::path path = (folder != nullptr ? fs::path(folder) : source_folder() / "../shared/data") / name;
  if (fs::exists(path)) return fs::absolute(path);
  skip("set WAKELOOM_DATA to a folder that holds " + (name.empty() ? "the public data" : name) +
       " (see docs/validation.md)");
  return std::nullopt;
}

Run::Run(const fs::path& file, const std::vector<std::string>& settings, int threads) {
  std::vector<std::string> arguments{"run", file.string(), "--output", folder().string()};
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  if (threads > 0) arguments.insert(arguments.end(), {"--threads", std::to_string(threads)});
  const Outcome outcome = wakeloom(arguments);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
}

Columns Run::table(const std::string& name) const { return read_table(folder() / name); }

Columns read_table(const fs::path& file) {
  std::istringstream text(read_file(file));
  std::vector<std::string> names;
  Columns columns;
  for (std::string line; std::getline(text, line);) {
    const bool header = names.empty();
    std::istringstream cells(line);
    std::size_t column = 0;
    for (std::string cell; std::getline(cells, cell, ','); ++column) {
      if (header) {
        names.push_back(cell);
      } else {
        columns[names.at(column)].push_back(parse_number(cell).value_or(std::nan("")));
      }
    }
  }
  return columns;
}

double Run::summary(const std::string& pointer) const {
  const nlohmann::json entry = summary_entry(*this, pointer);
  return entry.is_null() ? std::nan("") : entry.get<double>();
}

std::string Run::summary_text(const std::string& pointer) const { return summary_entry(*this, pointer).dump(); }

}  // namespace wakeloom::test
