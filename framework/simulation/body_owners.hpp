#pragma once

#include "framework/core/ranks.hpp"
#include "framework/interfaces/analysis.hpp"

namespace wakeloom {

// Which rank advances which body. The bladed turbines of a farm are dealt out, and their owners tell the other ranks
// what the wake and the results need. Every rank advances all other bodies.
class BodyOwners {
 public:
  // The bodies from `first_of_farm` on stand in a farm. Both references outlive this.
  BodyOwners(Ranks& ranks, std::deque<BodyState>& bodies, std::size_t first_of_farm);

  // Whether any body has an owner, and whether this rank advances one.
  [[nodiscard]] bool any() const { return any_; }
  [[nodiscard]] bool advances(std::size_t body) const { return owners_[body].value_or(ranks_.rank()) == ranks_.rank(); }

  // All ranks make these calls together.
  void share_poses();
  void share_loads();
  // Before the bodies are saved or summed up, with the warnings that they have raised.
  void share_states(Log& log);

 private:
  void share(const std::function<void(Archive&, BodyState&)>& keep);

  Ranks& ranks_;
  std::deque<BodyState>& bodies_;
  std::vector<std::optional<int>> owners_;
  bool any_ = false;
};

}  // namespace wakeloom
