#include "registry/program/commands/progress.hpp"

#include <fmt/format.h>

#include <ostream>

namespace wakeloom::commands {
namespace {

// cp as Cp.
std::string label(const Metric& figure) {
  std::string name = figure.name;
  std::ranges::replace(name, '_', ' ');
  if (figure.headline) name.front() = static_cast<char>(std::toupper(name.front()));
  return name;
}

std::string format_value(const Metric& figure) {
  if (!figure.value) return "-";
  const double value = *figure.value;
  if (figure.unit.empty() || std::abs(value) < 1e3) return fmt::format("{:#.4g} {}", value, figure.unit);
  const bool mega = std::abs(value) >= 1e6;
  return fmt::format("{:#.4g} {}{}", value / (mega ? 1e6 : 1e3), mega ? 'M' : 'k', figure.unit);
}

std::string format_spread(const LoadStatistics& load, const Metric& mean) {
  const auto text = [&](std::optional<double> value) { return format_value({"", value, mean.unit}); };
  return fmt::format("standard error {}, deviation {}, from {} to {}", text(load.standard_error),
                     text(std::sqrt(load.moments.variance)), text(load.moments.least), text(load.moments.greatest));
}

}  // namespace

std::string format_duration(double seconds) {
  const auto whole = std::llround(std::min(seconds, 1e15));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole % 3600 / 60);
}

// The reference body's coefficients in this step.
std::string Progress::headline() const {
  if (simulation_.bodies().empty()) return fmt::format("  {} elements", simulation_.wake().status().size.elements);
  if (const Farm* farm = simulation_.farm()) {
    double power = 0;
    for (const FarmMember& member : farm->members()) power += value_of(member.state->totals, "power");
    return "  farm " + format_value({"", power, "W"});
  }
  const BodyState& state = simulation_.bodies()[simulation_.site()->reference_index()];
  std::string text;
  for (const Metric& figure : state.body->summarise(state.totals, {state.ambient.fluid, state.wind})) {
    if (figure.headline && figure.value) text += fmt::format("  {} {:.4f}", label(figure), *figure.value);
  }
  return text;
}

// From the pace over the last twentieth of the run, since a wake that grows slows down.
double Progress::seconds_left(double share) {
  recent_.emplace_back(watch_.seconds(), share);
  while (recent_.size() > 2 && recent_.front().second < share - 0.05) recent_.pop_front();
  const auto [then, share_then] = recent_.front();
  return share > share_then ? (1 - share) * (recent_.back().first - then) / (share - share_then) : 0;
}

void Progress::update() {
  const Clock& clock = simulation_.clock();
  const double share = clock.time / simulation_.end_time();
  const double left = seconds_left(share);
  if (clock.step == 0) return;
  if (console_.terminal) {
    if (watch_.seconds() - drawn_at_ < 0.1) return;
    drawn_at_ = watch_.seconds();
    constexpr int width = 24;
    const auto done = static_cast<std::size_t>(share * width);
    console_.out << fmt::format("\r[{:.<{}}] {:3.0f}%  {} left{}\x1b[K", std::string(done, '#'), width, 100 * share,
                                format_duration(left), headline());
  } else if (const auto due = static_cast<int>(20 * share + 1e-9); due > lines_) {
    lines_ = due;
    console_.out << fmt::format("{:3.0f}%  step {}  t {:.5g} s{}  {} left\n", 100 * share, clock.step, clock.time,
                                headline(), format_duration(left));
  }
  console_.out.flush();
}

void Progress::clear() {
  if (console_.terminal) console_.out << "\r\x1b[K" << std::flush;
}

void Progress::print_farm(const Json& summary) const {
  const Json& farm = summary.at("farm");
  const auto text = [](const Json& value, const char* unit) {
    return format_value({"", value.is_number() ? std::optional(value.get<double>()) : std::nullopt, unit});
  };
  console_.out << fmt::format("\n{:<16} {:<13} {:<13} {:<13} turbulence\n", "turbine", "power", "thrust", "wind");
  for (const auto& turbine : farm.at("turbines").items()) {
    const Json& loads = summary.at("bodies").at(turbine.key());
    console_.out << fmt::format("{:<16} {:<13} {:<13} {:<13} {:.1f} %\n", turbine.key(), text(loads.at("power"), "W"),
                                text(loads.at("thrust"), "N"), text(turbine.value().at("wind"), "m/s"),
                                100 * turbine.value().at("turbulence_intensity").get<double>());
  }
  console_.out << fmt::format("\nfarm\n  averaged from t = {:.5g} to {:.5g} s\n",
                              summary.at("average").at("start").get<double>(), simulation_.clock().time);
  for (const auto& [name, unit] : {std::pair{"power", "W"}, {"efficiency", ""}}) {
    console_.out << fmt::format("  {:<16} {:<13} standard error {}\n", name, text(farm.at(name), unit),
                                text(farm.at(std::string(name) + "_standard_error"), unit));
  }
}

void Progress::print_results(const std::filesystem::path& folder) const {
  const Farm* farm = simulation_.farm();
  for (std::size_t body = 0; body < (farm != nullptr ? farm->first_body() : simulation_.bodies().size()); ++body) {
    const BodyResults results = run_.results(body);
    console_.out << fmt::format("\n{}\n  averaged from t = {:.5g} to {:.5g} s\n", simulation_.bodies()[body].name,
                                results.start, simulation_.clock().time);
    std::size_t width = 16;
    for (const Metric& figure : results.figures) width = std::max(width, label(figure).size());
    for (const Metric& figure : results.figures) {
      const auto load = std::ranges::find(results.statistics, figure.name, &LoadStatistics::name);
      const std::string value = format_value(figure);
      console_.out << fmt::format(
          "  {:<{}} {}\n", label(figure), width,
          load == results.statistics.end() ? value : fmt::format("{:<13} {}", value, format_spread(*load, figure)));
    }
  }
  if (farm != nullptr && console_.ranks->first()) print_farm(read_json(folder / "summary.json"));
}

}  // namespace wakeloom::commands
