#pragma once

#include <array>
#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include "registry/run/case_source.hpp"

// The program's commands. Each returns the exit status, or throws InputError.
namespace wakeloom::commands {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_diverged = 3;
inline constexpr int exit_signalled = 128;  // plus the signal's number

struct Console {
  std::ostream& out;
  std::ostream& errors;
  bool terminal = false;                             // `out` is one, so a line can be drawn again
  std::filesystem::path program = "/proc/self/exe";  // which a study runs, and near which the ready cases lie
  Ranks* ranks = &Ranks::alone();  // that the program was started with; all but the first are kept silent
};

struct PolarOptions {
  std::string shape;  // a file of coordinates, or a NACA name
  std::vector<double> reynolds_numbers;
  bool inviscid = false;
  double from = -10;  // deg
  double to = 20;
  double step = 1;
  double critical_amplification = 9;
  std::array<double, 2> trips{1, 1};
  std::string output;  // by default, the console
  bool overwrite = false;
};

struct CurveOptions {
  std::vector<double> speeds;      // m/s, rising; by default from cut-in to cut-out
  std::vector<double> mean_winds;  // m/s, for the annual energy; by default those of the classes
  double weibull_shape = 2;
  std::string output;
  bool overwrite = false;
  int threads = 0;
};

// The output folder of this and `study` is by default results/ and the file's stem.
int run(const Registry& registry, const CaseSource& source, const RunOptions& given, const Console& console);
int check(const Registry& registry, const CaseSource& source, bool graph, const Console& console);

int study(const Registry& registry, const CaseSource& source, const RunOptions& options, const Console& console);

int curve(const Registry& registry, const CaseSource& source, const CurveOptions& options, const Console& console);

int polar(const PolarOptions& options, const Console& console);
// Lists the OpenCL devices.
int devices(const Console& console);

// Writes the report of a run or a study again.
int report(const std::filesystem::path& folder, const Console& console);

// Copies a ready case or study, and what it needs, into a folder. Without a name it lists them.
int copy_ready(const std::string& name, const std::filesystem::path& folder, const Console& console);

// The keys of a case, as a JSON Schema and as a page of Markdown.
int schema(const Registry& registry, const Console& console);
int reference(const Registry& registry, const Console& console);

// All kinds if `kind` is empty.
int list(const Registry& registry, const std::string& kind, bool json, const Console& console);

// The kind "case" describes the keys at the top of a case.
int describe(const Registry& registry, const std::string& kind, const std::string& name, const Console& console);

// Parses the arguments after the program's name, runs the command, and turns exceptions into messages.
int dispatch(const Registry& registry, const std::vector<std::string>& arguments, const Console& console);

}  // namespace wakeloom::commands
