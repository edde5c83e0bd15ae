#include "framework/simulation/body_owners.hpp"

namespace wakeloom {

// A disc costs less than its messages would, and a snapshot needs the surface of a model with outlines.
BodyOwners::BodyOwners(Ranks& ranks, std::deque<BodyState>& bodies, std::size_t first_of_farm)
    : ranks_(ranks), bodies_(bodies), owners_(bodies.size()) {
  int dealt = 0;
  for (std::size_t body = first_of_farm; body < bodies.size() && ranks.several(); ++body) {
    if (bodies[body].pose.blades > 0 && !bodies[body].body->model().traits().needs_outlines)
      owners_[body] = dealt++ % ranks.count();
  }
  any_ = dealt > 0;
}

void BodyOwners::share(const std::function<void(Archive&, BodyState&)>& keep) {
  const auto keep_all = [&](int rank, Archive archive) {
    for (std::size_t body = 0; body < bodies_.size(); ++body) {
      if (owners_[body] == rank) archive.group(std::to_string(body), [&](Archive& own) { keep(own, bodies_[body]); });
    }
  };
  SavedState own;
  keep_all(ranks_.rank(), Archive::saving(own));
  const std::vector<SavedState> all = ranks_.exchange(std::vector<SavedState>(ranks_.count(), own));
  for (int rank = 0; rank < ranks_.count(); ++rank) {
    if (rank != ranks_.rank() && !all[rank].empty()) keep_all(rank, Archive::restoring(all[rank]));
  }
}

void BodyOwners::share_poses() {
  share([](Archive& archive, BodyState& state) {
    archive("pose", state.pose)("onset", state.onset)("wind", state.wind);
  });
}

void BodyOwners::share_loads() {
  share([](Archive& archive, BodyState& state) {
    std::vector<double> totals;
    totals.reserve(state.totals.size());
    for (const Metric& total : state.totals) totals.push_back(total.value.value_or(0));
    archive("loading", state.loading)("totals", totals)("fastest_onset", state.fastest_onset);
    for (std::size_t column = 0; column < totals.size(); ++column) state.totals.at(column).value = totals[column];
  });
}

void BodyOwners::share_states(Log& log) {
  if (!any_) return;
  share([](Archive& archive, BodyState& state) { archive("body", *state.body)("model", state.body->model()); });
  SavedState own;
  Archive::saving(own)("log", log);
  for (const SavedState& saved : ranks_.exchange(std::vector<SavedState>(ranks_.count(), own))) {
    Log other;
    Archive::restoring(saved)("log", other);
    log.take_warnings(other);
  }
}

}  // namespace wakeloom
