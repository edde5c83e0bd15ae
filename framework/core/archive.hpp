#pragma once

#include <cstdint>
#include <cstring>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>
#include "framework/core/buffer.hpp"
#include "framework/core/stored_value.hpp"

namespace wakeloom {

using SavedState = std::vector<std::byte>;

// Saves or restores state. A class lists its state once, by name, and so does both:
//
//   void keep(Archive& archive) { archive("circulation", circulation_)("age", age_); }
//
// A value is a number, bool, enum, Vec3 or string; a type with its own `keep`, whose names then lie in a group of that
// name; or an array, span, optional, vector, deque, map, Buffer or smart pointer of those. A span, and a container of
// what has no default constructor, must have the stored size already. A sequence of trivially copyable structs is
// stored as a column for each member, so each element must list the same names. Any other has numbered groups.
//
// Checkpoints must open in later releases. Values are found by name, in any order, and those that nobody asks for are
// ignored. So a class may reorder and remove members, widen their numbers, and add members with `if_present`.
class Archive {
 public:
  // Takes the values of a state that is not kept in memory.
  class Sink {
   public:
    virtual ~Sink() = default;
    virtual void begin(const std::string& name, RowType type, std::size_t rows) = 0;
    // The next whole rows of that value.
    virtual void append(std::span<const std::byte> bytes) = 0;
  };

  // The saved state does not fit what is being restored.
  class Foreign : public std::invalid_argument {
   public:
    explicit Foreign(const std::string& reason = "its sizes differ")
        : std::invalid_argument(std::string(preamble) + reason) {}
    [[nodiscard]] const char* reason() const { return what() + preamble.size(); }

   private:
    static constexpr std::string_view preamble = "this state was saved from another simulation: ";
  };

  static Archive saving(Sink& sink) { return {&sink, nullptr, {}}; }
  // Appends to the state.
  static Archive saving(SavedState& state) { return {nullptr, &state, {}}; }
  // The bytes must outlive the archive.
  static Archive restoring(std::span<const std::byte> state);
  static Archive restoring(std::vector<StoredValue> values) { return {nullptr, nullptr, std::move(values)}; }

  [[nodiscard]] bool restores() const { return sink_ == nullptr && state_ == nullptr; }
  // Whether the state that is being restored holds this value or group. False while saving.
  [[nodiscard]] bool has(std::string_view name);

  // Throws Foreign if the value is missing, or of another kind.
  template <class T>
  Archive& operator()(std::string_view name, T&& value) {
    keep(name, value);
    return *this;
  }

  // For a value that earlier releases did not store. It stays as it is if the state lacks it.
  template <class T>
  Archive& if_present(std::string_view name, T&& value) {
    if (!restores() || has(name)) keep(name, value);
    return *this;
  }

  // What list(archive) names lies in a group of this name.
  template <class List>
  Archive& group(std::string_view name, const List& list) {
    const std::size_t outer = enter(name);
    list(*this);
    group_.resize(outer);
    return *this;
  }

  // For an array that is in no one place: it is saved piece by piece, and restored from where it lies.
  template <class T>
  void begin_array(std::string_view name, std::size_t count) {
    begin(full_name(name), row_type<T>, count);
  }
  template <class T>
  void continue_array(std::span<const T> values) {
    append(std::as_bytes(values));
  }
  template <class T>
  [[nodiscard]] std::span<const std::byte> view_array(std::string_view name, std::size_t count) {
    const StoredValue& stored = find(name);
    if (stored.type.number != row_type<T>.number || rows_of(stored, row_type<T>) != count) misfit(name);
    return stored.bytes;
  }

 private:
  // One member of a sequence of structs, or the answer of `has` for it.
  struct Column {
    std::string member;
    std::string name;
    RowType type;
    std::vector<std::byte> bytes;  // empty for an answer
    bool present = true;
  };

  Archive(Sink* sink, SavedState* state, std::vector<StoredValue> values);

  template <class T>
  void keep(std::string_view name, T& value) {
    if constexpr (row_type<T>.width > 0) {
      keep_row(name, row_type<T>, &value);
    } else if constexpr (requires { value.keep(*this); }) {
      group(name, [&](Archive& archive) { value.keep(archive); });
    } else if constexpr (requires { value.has_value(); }) {
      group(name, [&](Archive& /*archive*/) { keep_optional(value); });
    } else if constexpr (requires { *value.get(); }) {
      keep(name, *value);
    } else if constexpr (requires { typename T::mapped_type; }) {
      group(name, [&](Archive& /*archive*/) { keep_map(value); });
    } else {
      static_assert(requires { value[value.size()]; }, "give this type a keep(Archive&) that names its members");
      keep_sequence<std::remove_reference_t<decltype(value[0])>>(name, value);
    }
  }

  template <class T, class Sequence>
  void keep_sequence(std::string_view name, Sequence& values) {
    if constexpr (row_type<T>.width > 0 && requires { values.data(); }) {
      if (!restores()) return write(name, row_type<T>, std::as_const(values).data(), values.size());
      const StoredValue& stored = find(name);
      resize<T>(name, values, rows_of(stored, row_type<T>));
      read(stored, row_type<T>, values.data());
    } else if constexpr (row_type<T>.width > 0 || std::is_same_v<T, std::string>) {
      std::vector<T> copy(values.begin(), values.end());
      keep(name, copy);
      if (!restores()) return;
      resize<T>(name, values, copy.size());
      std::ranges::move(copy, values.begin());
    } else {
      const std::size_t outer = enter(name);
      const std::size_t size = keep_size(values.size());
      if (restores()) resize<T>("", values, size);
      if (std::is_trivially_copyable_v<T> && rows_ == 0) {
        for (rows_ = size, row_ = 0; row_ < size; end_row()) keep("", values[row_]);
      } else {
        for (std::size_t index = 0; index < size; ++index) keep(std::to_string(index), values[index]);
      }
      group_.resize(outer);
    }
  }

  template <class T, class Sequence>
  void resize(std::string_view name, Sequence& values, std::size_t size) {
    if constexpr (requires { values.reset(size); }) {
      values.reset(size);
    } else if constexpr (
        requires {
          values.resize(size);
          T();
        } && !requires(T& element) { *element.get(); }) {
      if (size > std::max(values.size(), stored_bytes_)) misfit(name);
      values.resize(size);
    } else if (size != values.size()) {
      misfit(name);
    }
  }

  template <class T>
  void keep_optional(std::optional<T>& value) {
    bool present = value.has_value();
    keep("present", present);
    if constexpr (requires { T(); }) {
      if (!present) value.reset();
      if (present && !value) value.emplace();
      if (!present && rows_ > 0) {
        T filler = T();
        keep("value", filler);
      }
    }
    if (present != value.has_value()) misfit("present");
    if (value) keep("value", *value);
  }

  template <class Map>
  void keep_map(Map& entries) {
    std::vector<typename Map::key_type> keys;
    std::vector<typename Map::mapped_type> values;
    if (restores()) entries.clear();
    for (const auto& [key, value] : entries) {
      keys.push_back(key);
      values.push_back(value);
    }
    keep("keys", keys);
    keep("values", values);
    if (keys.size() != values.size()) misfit("values");
    for (std::size_t index = 0; restores() && index < keys.size(); ++index)
      entries.emplace(std::move(keys[index]), std::move(values[index]));
  }

  void keep(std::string_view name, std::vector<std::string>& texts);
  void keep_row(std::string_view name, RowType type, void* value);
  [[nodiscard]] std::size_t keep_size(std::size_t size);

  // Returns the length that `group_` had.
  [[nodiscard]] std::size_t enter(std::string_view name);
  [[nodiscard]] const std::string& full_name(std::string_view name);

  [[nodiscard]] Column& next_column(std::string_view member, RowType type);
  void end_row();

  void begin(const std::string& name, RowType type, std::size_t rows);
  void append(std::span<const std::byte> bytes);
  void write(std::string_view name, RowType type, const void* values, std::size_t rows);

  [[nodiscard]] const StoredValue& find(std::string_view name);
  [[nodiscard]] static std::size_t rows_of(const StoredValue& stored, RowType type);
  static void read(const StoredValue& stored, RowType type, void* values);
  [[noreturn]] void misfit(std::string_view name);

  Sink* sink_;
  SavedState* state_;
  std::vector<StoredValue> stored_;
  std::size_t stored_bytes_ = 0;  // which no size can exceed
  std::size_t next_stored_ = 0;   // where the search starts, since most values are asked for in order
  std::string group_;
  std::string full_name_;
  // Of the sequence of structs that is being kept; no rows if there is none.
  std::vector<Column> columns_;
  std::size_t rows_ = 0;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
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
