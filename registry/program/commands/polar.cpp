#include <fmt/format.h>

#include <cmath>

#include "framework/core/parallel.hpp"
#include "framework/files/coordinates.hpp"
#include "framework/panels/section_flow.hpp"
#include "framework/results/output_file.hpp"
#include "registry/program/commands/commands.hpp"

namespace wakeloom::commands {
namespace {

Outline outline_named(const std::string& shape) {
  const auto naca = std::filesystem::exists(shape) ? std::nullopt : Outline::naca(shape);
  return naca ? *naca : read_outline(TextFile(shape));
}

void check(const PolarOptions& options) {
  const auto require = [](const char* option, double value, double least, double most) {
    if (std::isnan(value) || value < least || value > most)
      throw InputError(fmt::format("--{} must be from {:g} to {:g}", option, least, most));
  };
  if (options.reynolds_numbers.empty() == !options.inviscid)
    throw InputError("give a Reynolds number, as in --re 3e6, or else --inviscid");
  for (const double reynolds_number : options.reynolds_numbers) require("re", reynolds_number, 1e4, 1e9);
  require("from", options.from, -40, 40);
  require("to", options.to, options.from, 40);
  require("step", options.step, 0.01, 80);
  require("n-crit", options.critical_amplification, 0.1, 20);
  require("suction-trip", options.trips[0], 0.005, 1);
  require("pressure-trip", options.trips[1], 0.005, 1);
  if (options.output.empty()) return;
  if (std::filesystem::exists(options.output) && !options.overwrite)
    throw InputError(options.output + " exists; name another file, or add --overwrite");
  if (!std::filesystem::is_directory(std::filesystem::absolute(options.output).parent_path()))
    throw InputError(options.output + " lies in a folder that does not exist; make it first");
}

}  // namespace

int polar(const PolarOptions& options, const Console& console) {
  check(options);
  const Outline outline = outline_named(options.shape);
  std::vector<double> angles(static_cast<std::size_t>((options.to - options.from) / options.step + 1e-6) + 1);
  for (std::size_t index = 0; index < angles.size(); ++index)
    angles[index] = (options.from + options.step * static_cast<double>(index)) * degree;
  std::vector<double> numbers = options.inviscid ? std::vector{0.0} : options.reynolds_numbers;
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  std::vector<std::vector<panels::SectionFlow>> sweeps(numbers.size());
  parallel_for(numbers.size(), [&](std::size_t index) {
    sweeps[index] =
        panels::sweep_angles(outline, {numbers[index], options.critical_amplification, options.trips}, angles, 0.3);
  });

  std::string text =
      options.inviscid
          ? "alpha_deg,cl,cd,cm\n"
          : "alpha_deg,cl,cd,cm,re,transition_suction,transition_pressure,separation_suction,separation_pressure\n";
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    if (sweeps[index].empty())
      throw std::runtime_error(fmt::format(
          "no angle has an attached solution at Re {:g}; the section may be too thick, or the flow too slow",
          numbers[index]));
    for (const auto& flow : sweeps[index]) {
      const auto& [angle, lift, drag, moment] = flow.coefficients;
      text += fmt::format("{:.2f},{:.5f},{:.6f},{:.5f}", angle / degree, lift, drag, moment);
      text += options.inviscid
                  ? "\n"
                  : fmt::format(",{:.0f},{:.4f},{:.4f},{:.4f},{:.4f}\n", numbers[index], flow.transition[0],
                                flow.transition[1], flow.separation[0], flow.separation[1]);
    }
    if (sweeps[index].size() == angles.size()) continue;
    console.errors << fmt::format(
        "warning: at Re {:g}, {} of the {} angles are left out, because the flow is stalled or did not converge\n",
        numbers[index], angles.size() - sweeps[index].size(), angles.size());
  }
  if (options.output.empty()) {
    console.out << text;
  } else {
    write_unlisted(options.output, text);
  }
  return exit_done;
}

}  // namespace wakeloom::commands
