#include "framework/simulation/load_averages.hpp"

namespace wakeloom {

const std::vector<std::string>& LoadAverages::span_columns() {
  static const std::vector<std::string> names{"r",  "chord",   "circulation",  "alpha", "cl", "cd",    "fn",
                                              "ft", "f_axial", "f_tangential", "width", "cm", "moment"};
  return names;
}

double LoadAverages::bytes(const BodyState& state, double steps) {
  return Totals::bytes(state.totals.size() + 4, steps) +
         Sections::bytes(state.pose.panels * span_columns().size(), steps);
}

// `row_` holds the totals.
void LoadAverages::add_totals(double start, double end, const Vec3& wind) {
  row_.insert(row_.end(), {wind.x, wind.y, wind.z, norm(wind)});
  totals_.add(start, end, row_);
}

void LoadAverages::add(const Clock& clock) {
  const BodyState& state = *state_;
  const double start = totals_.empty() ? clock.time - clock.length : totals_.end();
  row_.clear();
  for (const Metric& total : state.totals) row_.push_back(total.value.value_or(0));
  add_totals(start, clock.time, state.wind);

  const Pose& pose = state.pose;
  const std::size_t columns = span_columns().size();
  row_.assign(pose.panels * columns, 0.0);
  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    const Section& section = pose.sections[index];
    const SectionLoad& load = state.loading.sections[index];
    const std::array row{section.span,
                         section.chord,
                         section.handedness() * load.circulation,
                         load.angle_of_attack / degree,
                         load.lift_coefficient,
                         load.drag_coefficient,
                         dot(load.force, section.normal),
                         -dot(load.force, section.chordwise),
                         dot(load.force, section.axial),
                         dot(load.force, section.tangential),
                         section.width,
                         load.moment_coefficient,
                         load.moment};
    for (std::size_t column = 0; column < columns; ++column)
      row_[index % pose.panels * columns + column] += row[column] / static_cast<double>(pose.sheets());
  }
  sections_.add(start, clock.time, row_);
}

double LoadAverages::start_of(double length) const {
  return totals_.empty() ? 0 : totals_.exact_from(totals_.end() - (length > 0 ? length : totals_.last_step()));
}

std::vector<Metric> LoadAverages::totals(double start) const {
  std::vector<Metric> figures = state_->totals;
  if (totals_.empty()) return figures;
  const std::vector<BinMoments> columns = totals_.between(start, totals_.end());
  for (std::size_t index = 0; index < figures.size(); ++index) figures[index].value = columns[index].mean;
  return figures;
}

Ambient LoadAverages::ambient(double start) const {
  if (totals_.empty()) return state_->ambient;
  const std::vector<BinMoments> columns = totals_.between(start, totals_.end());
  const auto wind = std::span(columns).last(4);
  const Vec3 mean{wind[0].mean, wind[1].mean, wind[2].mean};
  return {state_->ambient.fluid, norm(mean) > 0 ? wind[3].mean / norm(mean) * mean : mean};
}

// For a first-order autoregressive series the variance of the mean is larger by (1 + r) / (1 - r). The sample's r is
// too low by about (1 + 4 r) / n (Kendall 1954).
double standard_error(std::span<const double> batches) {
  const auto count = static_cast<double>(batches.size());
  double mean = 0;
  for (const double batch : batches) mean += batch / count;
  double squares = 0;
  double products = 0;
  for (std::size_t index = 0; index < batches.size(); ++index) {
    squares += square(batches[index] - mean);
    if (index > 0) products += (batches[index] - mean) * (batches[index - 1] - mean);
  }
  if (squares == 0) return 0;
  const double sample = products / squares;
  const double correlation = count < 6 ? 0 : std::clamp(sample + (1 + 4 * sample) / count, 0.0, 0.9);
  return std::sqrt(squares / (count * (count - 1)) * std::min(count, (1 + correlation) / (1 - correlation)));
}

// The batches are whole periods, so that what repeats adds no error. A window of one period, or of one step, is
// compared with the one before it.
std::vector<LoadStatistics> LoadAverages::statistics(double start, double period) const {
  if (totals_.empty()) return {};
  constexpr double most_batches = 16;
  const double end = totals_.end();
  const double length = end - start;
  const double unit = period > 0 && period <= length * (1 + 1e-6) ? period : std::min(length, totals_.last_step());
  const double units = std::floor(length / unit + 1e-6);
  const double batch = unit * std::max(1.0, std::floor(units / most_batches));
  const int count = std::max(2, static_cast<int>(length / batch + 1e-6));
  std::vector<std::vector<BinMoments>> batches;
  if (count * batch <= (end - totals_.start()) * (1 + 1e-6)) {
    for (int index = count; index > 0; --index)
      batches.push_back(totals_.between(end - index * batch, end - (index - 1) * batch));
  }
  const std::vector<BinMoments> whole = totals_.between(start, end);
  std::vector<LoadStatistics> all;
  std::vector<double> means(batches.size());
  for (std::size_t column = 0; column < state_->totals.size(); ++column) {
    // A damage-equivalent load is itself a statistic of the run so far.
    if (state_->totals[column].name == "azimuth" || state_->totals[column].name.starts_with("del_")) continue;
    all.push_back({state_->totals[column].name, whole[column], std::nullopt});
    std::ranges::transform(batches, means.begin(), [&](const auto& each) { return each[column].mean; });
    if (means.empty()) continue;
    const double error = standard_error(means) * std::sqrt(count * batch / length);
    // However few independent samples a window holds, it holds one.
    all.back().standard_error = units > 1 ? std::min(error, std::sqrt(whole[column].variance)) : error;
  }
  return all;
}

std::vector<std::vector<double>> LoadAverages::span(double start) const {
  if (sections_.empty()) return {};
  const std::vector<BinMean> cells = sections_.between(start, sections_.end());
  std::vector<std::vector<double>> rows(state_->pose.panels);
  for (std::size_t index = 0; index < cells.size(); ++index)
    rows[index / span_columns().size()].push_back(cells[index].mean);
  return rows;
}

void LoadAverages::keep(Archive& archive) {
  archive("totals", totals_)("sections", sections_);
  if (totals_.empty() && sections_.empty()) return;
  if (totals_.columns() != state_->totals.size() + 4 ||
      sections_.columns() != state_->pose.panels * span_columns().size())
    throw Archive::Foreign("it has other loads");
}

}  // namespace wakeloom
