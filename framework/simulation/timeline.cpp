#include "framework/simulation/timeline.hpp"

namespace wakeloom {
namespace {

// The front of a turbine's wake travels at about two thirds of the wind.
constexpr double wind_over_wake_speed = 1.5;

// The latest time up to `end` at which a table's value changes.
double value_changes_until(const Curve& curve, double end) {
  for (std::size_t knot = curve.grid.size(); knot-- > 1;) {
    if (curve.grid[knot - 1] < end && curve.values[knot] != curve.values[knot - 1])
      return std::max(0.0, std::min(end, curve.grid[knot]));
  }
  return 0;
}

// The same for its slope, up to just before `end`.
double slope_changes_until(const Curve& curve, double end) {
  for (std::size_t knot = curve.grid.size(); knot-- > 0;) {
    const double before = knot > 0 ? curve.slope(curve.grid[knot - 1]) : 0;
    if (curve.grid[knot] >= end * (1 - 1e-6)) continue;
    if (std::abs(curve.slope(curve.grid[knot]) - before) > 1e-6 * std::abs(before))
      return std::max(0.0, curve.grid[knot]);
  }
  return 0;
}

bool belongs_to(const Varying& varying, const std::string& body) {
  return varying.key.starts_with("bodies." + body + ".");
}

// The site in the wind of one instant.
Site site_at(const Site& site, const Inflow& inflow, double time) {
  std::vector<Site::Member> members = site.members();
  for (Site::Member& member : members) {
    const Vec3 hub = member.traits->hub.value_or(member.traits->volume.centre);
    inflow.background({&hub, 1}, time, {&member.wind, 1});
    member.wind -= member.traits->towing;
  }
  return {members, site.reference_index(), false};
}

}  // namespace

Timeline::Timeline(const Case& setup, const Site& site, std::span<const Vec3> probes, std::optional<double> quick_start)
    : wind_table_(setup.inflow->table()) {
  for (const auto& [name, body] : setup.bodies) {
    const auto own = [&, &owner = name](const Varying& varying) { return belongs_to(varying, owner); };
    irregular_ = irregular_ || (!body->traits().steady && std::ranges::none_of(setup.varying, own));
  }
  for (const Varying& varying : setup.varying) {
    const Signal& signal = varying.signal;
    if (signal.amplitude != 0) periods_.push_back(signal.period);
    const bool tows = varying.unit == Unit::length && std::ranges::any_of(setup.bodies, [&](const Named<Body>& body) {
                        const BodyTraits& traits = body.module->traits();
                        return belongs_to(varying, body.name) && varying.travel() > traits.diameter;
                      });
    if (varying.travel() > 0) tables_.push_back({varying.key, signal.table, tows});
  }
  const auto waked = site.farthest_waked();
  const double spacing = waked ? waked->distance : 0;
  irregular_ = irregular_ || setup.farm.given() || (!setup.inflow->steady() && !wind_table_) ||
               !setup.vortices.empty() || (waked && spacing > 2 * site.members()[waked->upwind].traits->diameter);

  const double past_last = site.farthest_along(probes) - site.last();
  const double to_farthest = wind_over_wake_speed * (spacing + past_last);  // m, that the wind travels meanwhile
  if (site.speed() > 0) arrival_ = to_farthest / site.speed();
  const auto durations = [&](const Site& in_wind) -> Durations {
    if (in_wind.speed() == 0) return {infinity, infinity};
    const double half = in_wind.time_to_travel(6, 15);
    const double delay =
        std::max((wind_over_wake_speed - 1) * spacing / in_wind.speed(), to_farthest / in_wind.speed() - half);
    const double more = delay > 1e-9 * half ? delay : 0;
    // A farm's means need about ten minutes of turbulence, and its wakes meander even in a steady wind.
    const double diameters = !setup.farm.given() ? 12 : (setup.inflow->turbulent() ? 66 : 26);
    return {half + more, in_wind.time_to_travel(diameters, 2.5 * diameters) + more};
  };
  from_start_ = from_change_ = durations(site);
  if (quick_start) {
    arrival_ = *quick_start;
    const double revolution = site.reference().revolution.value_or(arrival_);
    from_start_.settling = std::ceil(arrival_ / revolution + 0.5) * revolution;
    from_start_.whole = from_start_.settling + revolution;
  }
  if (!wind_table_) return;
  if (const Durations later = durations(site_at(site, *setup.inflow, wind_table_->last_change));
      std::isfinite(later.whole)) {
    from_change_ = later;
  }
}

double Timeline::last_change(double end) const {
  double last = wind_table_ ? std::min(end, wind_table_->last_change) : 0;
  for (const TimeTable& table : tables_) {
    last = std::max(last, table.tows ? slope_changes_until(table.curve, end) : value_changes_until(table.curve, end));
  }
  return last;
}

// A change within the last 2 D of the wind's travel counts as part of the transient, and not as the start of new
// conditions.
bool Timeline::follows_table(double end) const {
  const double change = last_change(end);
  return change > 0 && end - change < std::min((from_change_.whole - from_change_.settling) / 3, end / 4);
}

// A tow ends the run, and so does the last row of a wind's file.
double Timeline::automatic_end() const {
  const double after_change = std::max(from_change_.whole, from_change_.settling + longest_period());
  double end = std::max(from_start_.whole, from_start_.settling + longest_period());
  double tow = 0;
  for (const TimeTable& table : tables_) {
    if (table.tows) tow = std::max(tow, value_changes_until(table.curve, infinity));
  }
  if (tow > 0) end = (1 - 1e-5) * tow;  // at its last row the body is already at rest
  for (const TimeTable& table : tables_) {
    const double change = value_changes_until(table.curve, infinity);
    if (!table.tows && change > 0) end = std::max(end, tow > 0 ? change : change + after_change);
  }
  if (wind_table_ && wind_table_->last_change > 0)
    end = std::max(end, std::min(wind_table_->last_change + after_change, wind_table_->last_row));
  return end;
}

// From the automatic end on, the start stays where it is, so that a restart to a later end only adds to the averages.
double Timeline::settled_length(double end) const {
  const double available = time_in_last_conditions(end);
  const Durations& wake = available < end ? from_change_ : from_start_;
  if (std::isinf(wake.whole)) return available / 2;
  return available - wake.settling * std::min(1.0, available / wake.whole);
}

Averaging Timeline::settled_periods(double end, double revolution) const {
  const double length = settled_length(end);
  const double available = time_in_last_conditions(end);
  const bool driven = !periods_.empty() && longest_period() <= available * (1 + 1e-9);
  const double period = driven ? longest_period() : revolution;
  if (period == 0 || period > available * (1 + 1e-9)) return {length, 0};
  double count = std::ceil(length / period - 1e-6);
  if (count > 1 && count * period > (length + available) / 2) --count;
  // Several sines repeat together only after some periods of the longest.
  for (int fewer = 0; driven && fewer <= std::min(count / 2, 1e3); ++fewer) {
    const double candidate = (count - fewer) * period;
    const auto whole = [&](double other) { return std::abs(std::remainder(candidate, other)) < 1e-3 * other; };
    if (std::ranges::all_of(periods_, whole)) return {candidate, period};
  }
  return {count * period, period};
}

std::optional<std::string> Timeline::table_not_reached(double end) const {
  for (const TimeTable& table : tables_) {
    if (value_changes_until(table.curve, end) == 0 && value_changes_until(table.curve, infinity) > 0) return table.key;
  }
  return std::nullopt;
}

}  // namespace wakeloom
