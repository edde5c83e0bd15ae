#include <cstring>
#include <numeric>

#include "framework/particles/particles.hpp"

// Particles that several ranks share are kept as one rank would keep them all, without any rank's holding them.
namespace wakeloom {
namespace {

std::string stored_array_name(Register index, std::size_t array) {
  constexpr std::array names{"x", "y", "z", "strength_x", "strength_y", "strength_z"};
  return "registers/" + std::to_string(index) + "/" + names[array];
}

}  // namespace

void Particles::keep(Archive& archive, Ranks& ranks) {
  archive.restores() ? restore_share(archive, ranks) : save_all(archive, ranks);
}

void Particles::save_all(Archive& archive, Ranks& ranks) const {
  std::vector<std::size_t> sizes(group_starts_.size());
  std::adjacent_difference(group_starts_.begin(), group_starts_.end(), sizes.begin());
  std::vector<std::size_t> starts = ranks.concatenate<std::size_t>(std::span(sizes).subspan(1));
  starts.insert(starts.begin(), 0);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Real> shares = ranks.concatenate<Real>(shares_);
  archive("group_starts", starts)("cell_fractions", shares);
  for (Register index = 0; index < state_.registers(); ++index) {
    for (std::size_t array = 0; array < 6; ++array) {
      const std::span own(state_[index] + array * stride_, size());
      archive.begin_array<Real>(stored_array_name(index, array), starts.back());
      if (!ranks.several()) archive.continue_array(own);
      for (int sender = 0; ranks.several() && sender < ranks.count(); ++sender) {
        std::vector<std::vector<Real>> out(ranks.count());
        if (sender == ranks.rank()) out.front().assign(own.begin(), own.end());
        archive.continue_array<Real>(ranks.exchange(out)[sender]);
      }
    }
  }
}

// Each of several ranks takes a like share of the groups, in their order along x.
void Particles::restore_share(Archive& archive, const Ranks& ranks) {
  std::vector<std::size_t> starts;
  std::vector<Real> shares;
  archive("group_starts", starts)("cell_fractions", shares);
  if (starts.empty() || std::ranges::adjacent_find(starts, std::greater_equal()) != starts.end() ||
      (!shares.empty() && shares.size() != starts.size() - 1)) {
    throw Archive::Foreign();
  }
  const auto stored = [&](Register index, std::size_t array) {
    return archive.view_array<Real>(stored_array_name(index, array), starts.back());
  };
  const std::span<const std::byte> stored_x = stored(value_register, 0);
  std::vector<std::pair<Real, std::size_t>> order(starts.size() - 1);
  for (std::size_t group = 0; group < order.size(); ++group) {
    order[group].second = group;
    std::memcpy(&order[group].first, &stored_x[starts[group] * sizeof(Real)], sizeof(Real));
  }
  if (ranks.several()) std::ranges::sort(order);
  std::vector<std::size_t> own_starts;
  std::vector<std::size_t> own_sizes;
  std::vector<Real> own_shares;
  std::size_t before = 0;
  for (const auto& [x, group] : order) {
    const std::size_t count = starts[group + 1] - starts[group];
    if (static_cast<int>(before * ranks.count() / starts.back()) == ranks.rank()) {
      own_starts.push_back(starts[group]);
      own_sizes.push_back(count);
      if (!shares.empty()) own_shares.push_back(shares[group]);
    }
    before += count;
  }
  reset(own_sizes, own_shares);
  for (Register index = 0; index < state_.registers(); ++index) {
    for (std::size_t array = 0; array < 6; ++array) {
      const std::span<const std::byte> values = stored(index, array);
      for (std::size_t group = 0; group < own_sizes.size(); ++group) {
        std::memcpy(state_[index] + array * stride_ + group_starts_[group], &values[own_starts[group] * sizeof(Real)],
                    own_sizes[group] * sizeof(Real));
      }
    }
  }
}

}  // namespace wakeloom
