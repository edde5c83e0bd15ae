#pragma once

#include <cstdint>
#include <cstring>
#include <deque>
#include <functional>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>
#include "framework/core/buffer.hpp"

namespace wakeloom {

using SavedState = std::vector<std::byte>;

// Saves or restores state. A class lists its state once, in `void keep(Archive&)`, and so does both.
//
// Checkpoints must open in later releases. So each record gives the size of its elements, which lets a plain struct
// gain members at its end: they keep their defaults. Any other change to what a class keeps raises `current_format`,
// and that class goes on reading the older ones by `format()`.
class Archive {
 public:
  static const int current_format;

  using Sink = std::function<void(std::span<const std::byte>)>;

  // The saved state does not fit what is being restored.
  class Foreign : public std::invalid_argument {
   public:
    Foreign() : std::invalid_argument("this state was saved from another simulation") {}
  };

  static Archive saving(Sink sink) { return {std::move(sink), {}, current_format}; }
  static Archive saving(SavedState& state) {
    return saving(
        [&state](std::span<const std::byte> bytes) { state.insert(state.end(), bytes.begin(), bytes.end()); });
  }
  static Archive restoring(std::span<const std::byte> state, int format = current_format) {
    return {nullptr, state, format};
  }

  [[nodiscard]] bool restores() const { return !out_; }
  [[nodiscard]] int format() const { return format_; }
  // Whether all of the saved state has been taken.
  [[nodiscard]] bool exhausted() const { return in_.empty(); }

  template <class... Values>
  void operator()(Values&... values) {
    (keep(values), ...);
  }

  // For a Buffer that is in no one place: its record is saved piece by piece, and restored from where it lies.
  template <class T>
  void begin_record(std::size_t count) {
    const Header header{count, sizeof(T)};
    out_(std::as_bytes(std::span(&header, 1)));
  }
  template <class T>
  void continue_record(std::span<const T> values) {
    out_(std::as_bytes(values));
  }
  template <class T>
  [[nodiscard]] std::span<const std::byte> view_record(std::size_t count) {
    Header header{};
    take(&header, sizeof(header));
    if (header.count != count || header.element_bytes != sizeof(T) || count > in_.size() / sizeof(T)) throw Foreign();
    return std::exchange(in_, in_.subspan(count * sizeof(T))).first(count * sizeof(T));
  }

 private:
  Archive(Sink out, std::span<const std::byte> in, int format) : out_(std::move(out)), in_(in), format_(format) {}

  template <class T>
  static constexpr bool keeps_itself = requires(T& value, Archive& archive) { value.keep(archive); };

  template <class T>
  void keep(T& value) {
    if constexpr (keeps_itself<T>) {
      value.keep(*this);
    } else {
      keep_record<T>(1, [&](std::size_t count) { return count == 1 ? &value : throw Foreign(); });
    }
  }

  template <class T>
  void keep(std::vector<T>& values) {
    if constexpr (std::is_trivially_copyable_v<T> && !keeps_itself<T>) {
      keep_record<T>(values.size(), [&](std::size_t count) {
        values.resize(count);
        return values.data();
      });
    } else {
      keep_each(values);
    }
  }

  template <class T>
  void keep(std::deque<T>& values) {
    keep_each(values);
  }

  template <class T>
  void keep(Buffer<T>& values) {
    keep_record<T>(values.size(), [&](std::size_t count) {
      values.reset(count);
      return values.data();
    });
  }

  void keep(std::string& text) {
    keep_record<char>(text.size(), [&](std::size_t count) {
      text.resize(count);
      return text.data();
    });
  }

  template <class T, class Less>
  void keep(std::map<std::string, T, Less>& entries) {
    std::vector<std::string> keys;
    keys.reserve(entries.size());
    for (const auto& entry : entries) keys.push_back(entry.first);
    keep(keys);
    if (restores()) entries.clear();
    for (const std::string& key : keys) keep(entries[key]);
  }

  void keep_each(auto& values) {
    std::uint64_t count = values.size();
    keep(count);
    if (restores() && count > in_.size() / sizeof(Header)) throw Foreign();
    values.resize(count);
    for (auto& value : values) keep(value);
  }

  struct Header {
    std::uint64_t count;
    std::uint64_t element_bytes;
  };

  // room(count) gives the place of that many elements.
  template <class T, class Room>
  void keep_record(std::size_t count, const Room& room) {
    static_assert(std::is_trivially_copyable_v<T>);
    Header header{count, sizeof(T)};
    if (!restores()) {
      out_(std::as_bytes(std::span(&header, 1)));
      if (count > 0) out_(std::as_bytes(std::span(room(count), count)));
      return;
    }
    take(&header, sizeof(header));
    const bool grown = std::is_class_v<T> && header.element_bytes > 0 && header.element_bytes < sizeof(T);
    if ((header.element_bytes != sizeof(T) && !grown) || header.count > in_.size() / header.element_bytes)
      throw Foreign();
    T* values = room(header.count);
    if (!grown) return take(values, header.count * sizeof(T));
    for (std::size_t index = 0; index < header.count; ++index) take(values + index, header.element_bytes);
  }

  void take(void* target, std::size_t bytes) {
    if (bytes > in_.size()) throw Foreign();
    if (bytes > 0) std::memcpy(target, in_.data(), bytes);
    in_ = in_.subspan(bytes);
  }

  Sink out_;
  std::span<const std::byte> in_;
  int format_;
};

// A module whose next step may depend on its earlier ones. Checkpoints and saved states reach it through this alone.
class Stateful {
 public:
  virtual ~Stateful() = default;

  // Between steps: all that the next step needs, and that the constructor and `attach` do not give.
  virtual void keep(Archive& /*archive*/) {}
};

// A part of a run's state, under the name that it has in a checkpoint.
struct StatePart {
  std::string name;
  std::function<void(Archive&)> keep;
};

}  // namespace wakeloom
