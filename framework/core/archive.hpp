#pragma once

#include <cstring>
#include <span>
#include <stdexcept>
#include <vector>

#include "framework/core/buffer.hpp"

namespace wakeloom {

using SavedState = std::vector<std::byte>;

// Saves or restores state. A class lists its state once, in `void keep(Archive&)`, and so does both.
class Archive {
 public:
  static Archive saving(SavedState& state) { return {&state, {}}; }
  static Archive restoring(const SavedState& state) { return {nullptr, state}; }

  template <class... Values>
  void operator()(Values&... values) {
    (keep(values), ...);
  }

 private:
  Archive(SavedState* out, std::span<const std::byte> in) : out_(out), in_(in) {}

  template <class T>
  void keep(T& value) {
    if constexpr (requires { value.keep(*this); }) {
      value.keep(*this);
    } else {
      keep_bytes(std::span(&value, 1));
    }
  }

  template <class T>
  void keep(std::vector<T>& values) {
    values.resize(kept_size(values.size()));
    keep_bytes(std::span(values));
  }

  template <class T>
  void keep(Buffer<T>& values) {
    values.reset(kept_size(values.size()));
    keep_bytes(values.span());
  }

  std::size_t kept_size(std::size_t size) {
    keep(size);
    if (out_ == nullptr && size > in_.size()) throw std::invalid_argument(foreign);
    return size;
  }

  template <class T>
  void keep_bytes(std::span<T> values) {
    static_assert(std::is_trivially_copyable_v<T>);
    const auto bytes = std::as_writable_bytes(values);
    if (bytes.empty()) return;
    if (out_ != nullptr) {
      out_->resize(out_->size() + bytes.size());
      std::memcpy(out_->data() + out_->size() - bytes.size(), bytes.data(), bytes.size());
      return;
    }
    if (bytes.size() > in_.size()) throw std::invalid_argument(foreign);
    std::memcpy(bytes.data(), in_.data(), bytes.size());
    in_ = in_.subspan(bytes.size());
  }

  static constexpr const char* foreign = "this state was saved from another simulation";
  SavedState* out_;
  std::span<const std::byte> in_;
};

}  // namespace wakeloom
