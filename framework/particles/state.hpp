#pragma once

#include <initializer_list>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/core/buffer.hpp"
#include "framework/core/numbers.hpp"
#include "framework/particles/registers.hpp"

namespace wakeloom {

// Numbers that advance in time, once for each of an integrator's registers.
class State {
 public:
  explicit State(int registers) : registers_(static_cast<std::size_t>(registers)) {}

  // All registers are unspecified afterwards.
  void reset(std::size_t size) {
    for (auto& values : registers_) values.reset(size);
  }

  [[nodiscard]] std::size_t size() const { return registers_.front().size(); }
  [[nodiscard]] int registers() const { return static_cast<int>(registers_.size()); }
  [[nodiscard]] Real* operator[](Register index) { return registers_[index].data(); }
  [[nodiscard]] const Real* operator[](Register index) const { return registers_[index].data(); }

  [[nodiscard]] const Buffer<Real>& buffer(Register index) const { return registers_[index]; }

  // See Evolving::combine.
  void combine(Register target, std::initializer_list<Term> terms);

  void keep(Archive& archive) { archive("registers", std::span(registers_)); }

 private:
  std::vector<Buffer<Real>> registers_;
};

}  // namespace wakeloom
