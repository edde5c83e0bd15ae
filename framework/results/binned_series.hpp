#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "framework/core/archive.hpp"

namespace wakeloom {

// What a bin keeps of one column. `blend` takes in another that has this share of their joint duration.
struct BinMean {
  double mean = 0;

  static BinMean of(double value) { return {value}; }
  void blend(const BinMean& other, double share) { mean += share * (other.mean - mean); }

  void keep(Archive& archive) { archive("mean", mean); }
};

struct BinMoments {
  double mean = 0;
  double variance = 0;
  double least = 0;
  double greatest = 0;

  static BinMoments of(double value) { return {value, 0, value, value}; }
  // Chan, Golub and LeVeque's (1979) update, which keeps a small fluctuation of a large mean.
  void blend(const BinMoments& other, double share) {
    const double difference = other.mean - mean;
    mean += share * difference;
    variance += share * (other.variance - variance + (1 - share) * difference * difference);
    least = std::min(least, other.least);
    greatest = std::max(greatest, other.greatest);
  }

  void keep(Archive& archive) { archive("mean", mean)("variance", variance)("minimum", least)("maximum", greatest); }
};

// A whole run's time series, from which any last stretch can be averaged afterwards. The newest `Steps` or more are
// kept as they are. Older ones are merged into bins, none of which has more than 1/`Bins` of the steps that follow it.
// So each doubling of the run adds at most 2 `Bins` rows, and what is kept does not depend on the window.
template <class Cell, std::size_t Steps, std::size_t Bins>
class BinnedSeries {
 public:
  static double bytes(std::size_t columns, double steps) {
    const double levels = std::max(0.0, std::ceil(std::log2(steps / Steps)));
    return static_cast<double>(columns + 2) *
           (std::min(steps, 2.0 * Steps) * sizeof(double) + levels * 2 * Bins * sizeof(Cell));
  }

  [[nodiscard]] bool empty() const { return steps_.spans.empty(); }
  [[nodiscard]] std::size_t columns() const { return empty() ? 0 : steps_.cells.size() / steps_.spans.size(); }

  // The values hold from `start` to `end` (s).
  void add(double start, double end, std::span<const double> values) {
    steps_.spans.push_back({start, end});
    steps_.cells.insert(steps_.cells.end(), values.begin(), values.end());
    if (steps_.spans.size() < 2 * Steps) return;
    if (levels_.empty()) levels_.emplace_back();
    merge_older_half(steps_, Steps / Bins, levels_.front());
    for (std::size_t level = 0; levels_[level].spans.size() == 2 * Bins; ++level) {
      if (level + 1 == levels_.size()) levels_.emplace_back();
      merge_older_half(levels_[level], 2, levels_[level + 1]);
    }
  }

  // These need a series that is not empty.
  [[nodiscard]] double start() const { return (levels_.empty() ? steps_.spans : levels_.back().spans).front().start; }
  [[nodiscard]] double end() const { return steps_.spans.back().end; }
  [[nodiscard]] double last_step() const { return end() - steps_.spans.back().start; }

  // The latest time up to this one from which `between` is exact.
  [[nodiscard]] double exact_from(double time) const {
    for (const Rows<Cell>& level : levels_) {
      for (const Span& span : level.spans) {
        if (span.start <= time + slack(span) && time + slack(span) < span.end) return span.start;
      }
    }
    return time < start() + 1e-6 * last_step() ? start() : time;
  }

  // Of each column. A bin that lies partly inside counts in proportion.
  [[nodiscard]] std::vector<Cell> between(double from, double to) const {
    std::vector<Cell> all(columns());
    double duration = 0;
    const auto take = [&](const auto& rows) {
      for (std::size_t row = 0; row < rows.spans.size(); ++row) {
        const Span& span = rows.spans[row];
        const double inside = std::min(span.end, to) - std::max(span.start, from);
        if (inside > std::min(slack(span), 1e-6 * (to - from))) blend_row(rows, row, inside, duration, all);
      }
    };
    std::for_each(levels_.rbegin(), levels_.rend(), take);
    take(steps_);
    return all;
  }

  // Stored steps pass through `add`, which merges them into bins if they are too many.
  void keep(Archive& archive) {
    archive("steps", steps_)("bins", levels_);
    if (!archive.restores()) return;
    const std::size_t width = columns();
    const Rows<double> stored = std::exchange(steps_, {});
    for (std::size_t row = 0; row < stored.spans.size(); ++row)
      add(stored.spans[row].start, stored.spans[row].end, std::span(stored.cells).subspan(row * width, width));
  }

 private:
  struct Span {
    double start;
    double end;

    void keep(Archive& archive) { archive("start", start)("end", end); }
  };

  // The oldest first.
  template <class Value>
  struct Rows {
    std::vector<Span> spans;
    std::vector<Value> cells;

    void keep(Archive& archive) {
      archive("intervals", spans)("values", cells);
      if (spans.empty() ? !cells.empty() : cells.size() % spans.size() != 0) throw Archive::Foreign();
    }
  };

  static double slack(const Span& span) { return 1e-6 * (span.end - span.start); }
  static Cell as_cell(double value) { return Cell::of(value); }
  static Cell as_cell(const Cell& cell) { return cell; }

  static void blend_row(const auto& rows, std::size_t row, double weight, double& duration, std::span<Cell> sum) {
    const bool first = duration == 0;
    duration += weight;
    for (std::size_t column = 0; column < sum.size(); ++column) {
      const Cell cell = as_cell(rows.cells[row * sum.size() + column]);
      if (first) {
        sum[column] = cell;
      } else {
        sum[column].blend(cell, weight / duration);
      }
    }
  }

  static void merge_older_half(auto& rows, std::size_t group, Rows<Cell>& coarser) {
    const std::size_t half = rows.spans.size() / 2;
    const std::size_t width = rows.cells.size() / rows.spans.size();
    for (std::size_t first = 0; first < half; first += group) {
      coarser.spans.push_back({rows.spans[first].start, rows.spans[first + group - 1].end});
      coarser.cells.resize(coarser.cells.size() + width);
      double duration = 0;
      for (std::size_t row = first; row < first + group; ++row) {
        blend_row(rows, row, rows.spans[row].end - rows.spans[row].start, duration,
                  std::span(coarser.cells).last(width));
      }
    }
    rows.spans.erase(rows.spans.begin(), rows.spans.begin() + static_cast<std::ptrdiff_t>(half));
    rows.cells.erase(rows.cells.begin(), rows.cells.begin() + static_cast<std::ptrdiff_t>(half * width));
  }

  Rows<double> steps_;
  std::vector<Rows<Cell>> levels_;  // the finest first
};

}  // namespace wakeloom
