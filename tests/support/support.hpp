#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "framework/core/numbers.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {
class Registry;
}

namespace wakeloom::test {

namespace fs = std::filesystem;

// For CHECK(x == within(expected, 0.01)): a share of the expected value, with no absolute slack.
inline doctest::Approx within(double expected, double share) {
  return doctest::Approx(expected).epsilon(share).scale(0);
}

inline bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

// Seeded, so that a failure repeats.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}
  double between(double low, double high) { return std::uniform_real_distribution(low, high)(engine_); }
  Vec3 vector(double size) { return {between(-size, size), between(-size, size), between(-size, size)}; }

 private:
  std::mt19937 engine_;
};

// The built-in modules, and those of the plugins under test.
const Registry& registry();
std::vector<std::string> module_kinds();
std::vector<std::string> module_names(const std::string& kind);
bool testing_plugins();
// With a plugin, only its own.
std::vector<std::string> modules_under_test(const std::string& kind);
bool declares(const std::string& kind, const std::string& name, const std::string& key);
std::shared_ptr<void> make_module(const std::string& kind, const std::string& yaml);

template <class Interface>
std::shared_ptr<Interface> make(const std::string& yaml) {
  return std::static_pointer_cast<Interface>(make_module(Interface::kind, yaml));
}

// A folder that is removed with its scope.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const fs::path& path() const { return path_; }
  fs::path write(const std::string& name, const std::string& text) const;  // NOLINT(modernize-use-nodiscard)

 private:
  fs::path path_;
};

struct Outcome {
  int status;
  std::string out;
  std::string errors;
};

// The program, in this process.
Outcome wakeloom(const std::vector<std::string>& arguments, bool terminal = false);

fs::path source_folder();
std::string program_path();
std::string governor_library();  // the DISCON library that is built from tests/discon

std::string read_file(const fs::path& path);
fs::path shipped(const std::string& name);  // in configs/

inline constexpr int skipped_status = 77;  // SKIP_RETURN_CODE in tests/CMakeLists.txt

// Returns the exit status. The first argument is the program's name.
int run_tests(const std::vector<std::string>& arguments);

// Marks a test case as one that wakeloom-contract runs for a plugin of these kinds: `"..." * contract("[wake][sgs]")`.
// It must loop over the registry, and need no file of the checkout but those in configs/.
inline doctest::test_suite contract(const char* kinds) { return {kinds}; }
int count_contract_tests(const std::string& kind);

// Makes doctest and ctest report the running test case as skipped, and not as passed. The case should then return.
void skip(const std::string& reason);

// A file of the public data sets. If it is not there, this skips the test case and is empty.
std::optional<fs::path> public_data(const std::string& name);

using Settings = std::vector<std::string>;  // each as for --set

inline Settings operator+(Settings first, const Settings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// What `check` says against a case; empty if it passes.
std::string refusal(const fs::path& file, const Settings& settings);

using Columns = std::map<std::string, std::vector<double>>;

// Of a CSV file without quotes. A cell that is no number is NaN.
Columns read_table(const fs::path& file);

// A case that has been run to its end, and its result files.
class Run {
 public:
  explicit Run(const fs::path& file, const std::vector<std::string>& settings = {}, int threads = 0);

  [[nodiscard]] fs::path folder() const { return scratch_.path() / "results"; }
  [[nodiscard]] Columns table(const std::string& name) const;

  // By a JSON pointer, such as "/bodies/turbine/power". NaN for null.
  [[nodiscard]] double summary(const std::string& pointer) const;
  [[nodiscard]] std::string summary_text(const std::string& pointer) const;

 private:
  Scratch scratch_;
};

inline double power(const Run& run) { return run.summary("/bodies/turbine/power"); }

}  // namespace wakeloom::test
