#include "framework/particles/particles.hpp"

#include <utility>

namespace wakeloom {

void Particles::append(const Particles& others, Real share) {
  const std::size_t count = size();
  const std::size_t old_stride = stride_;
  const State old = std::exchange(state_, State(state_.registers()));
  shares_.resize(group_starts_.size() - 1, 1);
  for (const std::size_t end : std::span(others.group_starts_).subspan(1)) {
    group_starts_.push_back(count + end);
    shares_.push_back(share);
  }
  allocate();
  for (std::size_t array = 0; array < 6; ++array) {
    for (Register index = 0; index < state_.registers(); ++index) {
      std::copy_n(old[index] + array * old_stride, count, state_[index] + array * stride_);
    }
    std::copy_n(others.state_[value_register] + array * others.stride_, others.size(),
                state_[value_register] + array * stride_ + count);
  }
}

void Particles::join(std::span<const Particles* const> parts) {
  group_starts_.assign(1, 0);
  shares_.clear();
  for (const Particles* part : parts) {
    const std::size_t first = size();
    for (const std::size_t end : std::span(part->group_starts_).subspan(1)) group_starts_.push_back(first + end);
  }
  allocate();
  std::size_t first = 0;
  for (const Particles* part : parts) {
    for (std::size_t axis = 0; axis < 3 && part->size() > 0; ++axis) {
      std::copy_n(part->positions()[axis], part->size(), write_positions()[axis] + first);
      std::copy_n(part->strengths()[axis], part->size(), write_strengths()[axis] + first);
    }
    first += part->size();
  }
}

void Particles::start_history(std::size_t first) {
  for (Register spare = first_spare_register; spare < state_.registers(); ++spare) {
    for (std::size_t start = first; start < 6 * stride_; start += stride_) {
      std::copy_n(state_[rate_register] + start, size() - first, state_[spare] + start);
    }
  }
}

}  // namespace wakeloom
