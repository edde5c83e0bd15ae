#include "framework/filaments/sheet.hpp"

#include <algorithm>

namespace wakeloom {

Sheet::Sheet(std::size_t blades, std::size_t panels, int registers)
    : blades_(blades), panels_(panels), nodes_(registers), spare_(registers), circulation_(blades * panels) {}

std::size_t Sheet::rows_before(double time) const {
  return static_cast<std::size_t>(std::ranges::lower_bound(release_times_, time) - release_times_.begin());
}

void Sheet::add_row(std::span<const Vec3> nodes, double time) {
  const std::size_t row = rows();
  keep_rows(0, 1);
  release_times_.push_back(time);
  parts_.push_back(1);
  ++new_rows_;
  rest_lengths_.resize(index(row + 1, 0, 0));
  for_each_node(row, row + 1, [&](std::size_t /*row*/, std::size_t blade, std::size_t edge) {
    const Vec3* position = &nodes[blade * edges() + edge];
    for (int axis = 0; axis < 3; ++axis) {
      nodes_[value_register][3 * index(row, blade, edge) + axis] = static_cast<Real>((*position)[axis]);
    }
    if (row > 0)
      rest_lengths_[index(row - 1, blade, edge)][0] = static_cast<float>(norm(*position - node(row - 1, blade, edge)));
    if (edge < panels_) rest_lengths_[index(row, blade, edge)][1] = static_cast<float>(norm(position[1] - position[0]));
  });
  const auto sections = static_cast<Index>(blades_ * panels_);
  circulation_.resize(circulation_.size() + sections);
  std::copy_n(circulation_.end() - 2 * sections, sections, circulation_.end() - sections);
}

void Sheet::drop_rows(std::size_t count) {
  if (count == 0) return;
  keep_rows(count, 0);
  const auto drop = [](auto& values, std::size_t number) {
    values.erase(values.begin(), values.begin() + static_cast<Index>(number));
  };
  drop(release_times_, count);
  drop(parts_, count);
  drop(circulation_, count * blades_ * panels_);
  drop(rest_lengths_, index(count, 0, 0));
}

void Sheet::merge_across(std::span<const std::size_t> removed) {
  if (removed.empty()) return;
  for (const std::size_t row : removed) {
    parts_[row - 1] += parts_[row];
    const double share = (release_time(row) - release_time(row - 1)) / (release_time(row + 1) - release_time(row - 1));
    for_each_node(row, row + 1, [&](std::size_t /*row*/, std::size_t blade, std::size_t edge) {
      rest_lengths_[index(row - 1, blade, edge)][0] += rest_lengths_[index(row, blade, edge)][0];
      if (edge < panels_)
        rings(row + 1, blade)[edge] += share * (rings(row, blade)[edge] - rings(row + 1, blade)[edge]);
    });
  }
  // Returns how many values are left.
  const auto close_up = [&](auto* values, std::size_t row_length, std::size_t count) {
    auto* to = values + removed.front() * row_length;
    for (std::size_t place = 0; place < removed.size(); ++place) {
      const std::size_t end = place + 1 < removed.size() ? removed[place + 1] * row_length : count;
      to = std::copy(values + (removed[place] + 1) * row_length, values + end, to);
    }
    return static_cast<std::size_t>(to - values);
  };
  for (Register each = 0; each < nodes_.registers(); ++each) close_up(nodes_[each], 3 * index(1, 0, 0), nodes_.size());
  circulation_.resize(close_up(circulation_.data(), blades_ * panels_, circulation_.size()));
  rest_lengths_.resize(close_up(rest_lengths_.data(), index(1, 0, 0), rest_lengths_.size()));
  parts_.resize(close_up(parts_.data(), 1, parts_.size()));
  release_times_.resize(close_up(release_times_.data(), 1, release_times_.size()));
  keep_rows(0, 0);
}

void Sheet::find_sags(std::size_t row, std::size_t blade, int pieces, std::vector<Vec3>& sags) const {
  sags.clear();
  if (parts_[row] == 1 || row == 0 || row + 2 >= rows()) return;
  // Of the cubic through four rows.
  const double middle = (release_time(row) + release_time(row + 1)) / 2;
  std::array<double, 4> weights{1, 1, 1, 1};
  for (std::size_t own = 0; own < 4; ++own) {
    for (std::size_t other = 0; other < 4; ++other) {
      const double time = release_time(row - 1 + other);
      if (other != own) weights[own] *= (middle - time) / (release_time(row - 1 + own) - time);
    }
  }
  // A polygon of n sides on an arc encloses 2/3 (1 - 1/n^2) of its chord times its sag.
  const double height = (1 - 1.0 / square(parts_[row])) / (1 - 1.0 / square(pieces));
  for (std::size_t edge = 0; edge < edges(); ++edge) {
    const Vec3 chord = node(row + 1, blade, edge) - node(row, blade, edge);
    const Vec3 centre = node(row, blade, edge) + chord / 2;
    Vec3 sag = -centre;
    for (std::size_t own = 0; own < 4; ++own) sag += weights[own] * node(row - 1 + own, blade, edge);
    // On a circle, the cubic's sag is too small by this share.
    const double shortfall = std::min(0.2, 12 * dot(sag, sag) / (dot(chord, chord) + 1e-30));
    sags.push_back(height * (1 + shortfall) * sag);
  }
}

bool Sheet::keep_above(double height) {
  bool raised = false;
  for (std::size_t index = 2; index < nodes_.size(); index += 3) {
    Real& z = nodes_[value_register][index];
    raised = raised || z < height;
    z = std::max(z, static_cast<Real>(height));
  }
  return raised;
}

void Sheet::start_history() {
  const std::size_t first = 3 * index(rows() - std::min(rows(), new_rows_), 0, 0);
  for (Register spare = first_spare_register; spare < nodes_.registers(); ++spare) {
    std::copy(nodes_[rate_register] + first, nodes_[rate_register] + nodes_.size(), nodes_[spare] + first);
  }
  new_rows_ = 0;
}

void Sheet::keep_rows(std::size_t first, std::size_t added) {
  const std::size_t row_length = 3 * blades_ * edges();
  const std::size_t kept = (rows() - first) * row_length;
  spare_.reset(kept + added * row_length);
  for (Register each = 0; each < nodes_.registers(); ++each) {
    std::copy_n(nodes_[each] + first * row_length, kept, spare_[each]);
    std::fill_n(spare_[each] + kept, added * row_length, Real{0});
  }
  std::swap(nodes_, spare_);
}

}  // namespace wakeloom
