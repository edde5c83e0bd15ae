#include "framework/core/archive.hpp"

namespace wakeloom {
namespace {

// In a SavedState, each value is this, its name and its rows.
struct ValueHeader {
  std::uint64_t rows;
  std::uint32_t width;
  std::uint16_t name_length;
  std::uint16_t number_type;
};

[[noreturn]] void refuse_value(const std::string& name, const char* fault) {
  throw Archive::Foreign("\"" + name + "\" " + fault);
}

[[noreturn]] void refuse_columns(const std::string& name) {
  throw std::logic_error("keep: \"" + name +
                         "\" is stored in columns, so each element must list the same values, each of a fixed size");
}

}  // namespace

Archive::Archive(Sink* sink, SavedState* state, std::vector<StoredValue> values)
    : sink_(sink), state_(state), stored_(std::move(values)) {
  for (const StoredValue& stored : stored_) stored_bytes_ += stored.bytes.size();
}

Archive Archive::restoring(std::span<const std::byte> state) {
  const auto take = [&](std::size_t count, std::size_t bytes_each) {
    if (bytes_each == 0 || count > state.size() / bytes_each) throw Foreign("it is damaged");
    return std::exchange(state, state.subspan(count * bytes_each)).first(count * bytes_each);
  };
  std::vector<StoredValue> values;
  values.reserve(8);
  while (!state.empty()) {
    ValueHeader header{};
    std::memcpy(&header, take(1, sizeof(header)).data(), sizeof(header));
    if (header.number_type > static_cast<int>(NumberType::float64)) throw Foreign("it is damaged");
    const RowType type{static_cast<NumberType>(header.number_type), header.width};
    const auto name = take(header.name_length, 1);
    values.push_back(
        {{reinterpret_cast<const char*>(name.data()), name.size()}, type, take(header.rows, type.bytes())});
  }
  return restoring(std::move(values));
}

std::size_t Archive::enter(std::string_view name) {
  const std::size_t outer = group_.size();
  if (outer > 0 && !name.empty()) group_ += '/';
  group_ += name;
  return outer;
}

const std::string& Archive::full_name(std::string_view name) {
  const std::size_t outer = enter(name);
  full_name_ = group_;
  group_.resize(outer);
  return full_name_;
}

void Archive::keep(std::string_view name, std::vector<std::string>& texts) {
  std::vector<std::size_t> lengths;
  std::string characters;
  for (const std::string& text : texts) {
    lengths.push_back(text.size());
    characters += text;
  }
  group(name, [&](Archive& archive) { archive("lengths", lengths)("characters", characters); });
  if (!restores()) return;
  texts.clear();
  std::string_view rest = characters;
  for (const std::size_t length : lengths) {
    if (length > rest.size()) misfit(name);
    texts.emplace_back(rest.substr(0, length));
    rest.remove_prefix(length);
  }
}

std::size_t Archive::keep_size(std::size_t size) {
  keep("_size", size);
  return size;
}

void Archive::keep_row(std::string_view name, RowType type, void* value) {
  if (rows_ > 0) {
    std::byte* cell = &next_column(name, type).bytes[row_ * type.bytes()];
    std::memcpy(restores() ? value : cell, restores() ? cell : value, type.bytes());
  } else if (restores()) {
    const StoredValue& stored = find(name);
    if (rows_of(stored, type) != 1) misfit(name);
    read(stored, type, value);
  } else {
    write(name, type, value, 1);
  }
}

bool Archive::has(std::string_view name) {
  if (!restores()) return false;
  Column* const answer = rows_ > 0 ? &next_column(name, {.width = 0}) : nullptr;
  if (answer != nullptr && row_ > 0) return answer->present;
  const std::string& wanted = full_name(name);
  bool present = false;
  for (std::size_t tried = 0; tried < stored_.size() && !present; ++tried) {
    const std::string& found = stored_[(next_stored_ + tried) % stored_.size()].name;
    present = found.starts_with(wanted) && (found.size() == wanted.size() || found[wanted.size()] == '/');
  }
  if (answer != nullptr) answer->present = present;
  return present;
}

// The first row makes the columns, and the others find them by their order.
Archive::Column& Archive::next_column(std::string_view member, RowType type) {
  if (row_ == 0) {
    columns_.push_back({std::string(member), full_name(member), type, std::vector<std::byte>(rows_ * type.bytes())});
    if (restores() && type.width > 0) {
      const std::size_t rows = std::exchange(rows_, 0);
      const StoredValue& stored = find(member);
      if (rows_of(stored, type) != rows) misfit(member);
      read(stored, type, columns_.back().bytes.data());
      rows_ = rows;
    }
  }
  if (column_ == columns_.size() || columns_[column_].member != member ||
      columns_[column_].type.bytes() != type.bytes()) {
    refuse_columns(group_);
  }
  return columns_[column_++];
}

void Archive::end_row() {
  if (std::exchange(column_, 0) != columns_.size()) refuse_columns(group_);
  if (++row_ < rows_) return;
  rows_ = 0;
  for (std::size_t index = 0; index < columns_.size() && !restores(); ++index) {
    begin(columns_[index].name, columns_[index].type, row_);
    append(columns_[index].bytes);
  }
  columns_.clear();
}

void Archive::begin(const std::string& name, RowType type, std::size_t rows) {
  if (rows_ > 0) refuse_columns(group_);
  if (sink_ != nullptr) return sink_->begin(name, type, rows);
  const ValueHeader header{rows, static_cast<std::uint32_t>(type.width), static_cast<std::uint16_t>(name.size()),
                           static_cast<std::uint16_t>(type.number)};
  append(std::as_bytes(std::span(&header, 1)));
  append(std::as_bytes(std::span(name)));
}

void Archive::append(std::span<const std::byte> bytes) {
  if (sink_ != nullptr) return sink_->append(bytes);
  state_->insert(state_->end(), bytes.begin(), bytes.end());
}

void Archive::write(std::string_view name, RowType type, const void* values, std::size_t rows) {
  begin(full_name(name), type, rows);
  append({static_cast<const std::byte*>(values), rows * type.bytes()});
}

const StoredValue& Archive::find(std::string_view name) {
  if (rows_ > 0) refuse_columns(group_);
  const std::string& wanted = full_name(name);
  for (std::size_t tried = 0; tried < stored_.size(); ++tried) {
    if (next_stored_ == stored_.size()) next_stored_ = 0;
    if (const StoredValue& stored = stored_[next_stored_++]; stored.name == wanted) return stored;
  }
  refuse_value(wanted, "is missing");
}

std::size_t Archive::rows_of(const StoredValue& stored, RowType type) {
  const bool untyped = stored.type.number == NumberType::byte;
  const std::size_t row_bytes = untyped ? type.bytes() : stored.type.bytes();
  if ((!untyped && stored.type.width != type.width) || stored.bytes.size() % row_bytes != 0)
    refuse_value(stored.name, "has another type");
  return stored.bytes.size() / row_bytes;
}

void Archive::read(const StoredValue& stored, RowType type, void* values) {
  if (!convert_numbers(stored.type.number, stored.bytes, type.number, values))
    refuse_value(stored.name, "has another type");
}

void Archive::misfit(std::string_view name) { refuse_value(full_name(name), "has another size"); }

}  // namespace wakeloom
