#include "registry/run/format_1_records.hpp"

namespace wakeloom::format_1 {

Records::Records(std::span<const std::byte> part) {
  while (!part.empty()) {
    std::array<std::uint64_t, 2> header{};
    if (part.size() < sizeof(header)) throw Archive::Foreign("it is cut short");
    std::memcpy(header.data(), part.data(), sizeof(header));
    part = part.subspan(sizeof(header));
    const auto [count, element_bytes] = header;
    if (element_bytes == 0 || count > part.size() / element_bytes) throw Archive::Foreign("it is cut short");
    records_.push_back({count, element_bytes, part.first(count * element_bytes)});
    part = part.subspan(count * element_bytes);
  }
}

Record Records::take() {
  if (left() == 0) throw Archive::Foreign("it has too few records");
  return records_[next_++];
}

std::size_t Records::take_size() {
  const auto size = take_one<std::uint64_t>();
  if (size > left()) throw Archive::Foreign("it has too few records");
  return size;
}

std::vector<std::string> Records::take_texts(std::size_t count) {
  std::vector<std::string> texts(count);
  for (std::string& text : texts) {
    const std::vector<char> letters = take().as<char>();
    text.assign(letters.begin(), letters.end());
  }
  return texts;
}

void Records::numbers(const std::string& name, RowType type) {
  const Record record = take();
  if (record.element_bytes != type.bytes()) throw Archive::Foreign("\"" + name + "\" has another type");
  add_view(name, type, record.bytes);
}

void Records::one(const std::string& name, const Layout& layout) { add_columns(name, layout, std::array{take()}); }

void Records::many(const std::string& name, const Layout& layout) {
  add_size(name, peek().count);
  one(name, layout);
}

void Records::gather(const std::string& name, const Layout& layout, std::size_t count) {
  std::vector<Record> records(count);
  for (Record& record : records) record = take();
  add_size(name, count);
  add_columns(name, layout, records);
}

void Records::number(const std::string& prefix, std::size_t count) {
  for (std::size_t index = 0; index < count; ++index)
    add_view(prefix + std::to_string(index), row_type<std::byte>, peek(index).bytes);
}

void Records::add_view(const std::string& name, RowType type, std::span<const std::byte> bytes) {
  values_.push_back({name, type, bytes});
}

void Records::add_texts(const std::string& name, const std::vector<std::string>& texts) {
  std::vector<std::uint64_t> lengths;
  std::vector<char> characters;
  for (const std::string& text : texts) {
    lengths.push_back(text.size());
    characters.insert(characters.end(), text.begin(), text.end());
  }
  add(name + "/lengths", lengths);
  add(name + "/characters", characters);
}

void Records::add_columns(const std::string& name, const Layout& layout, std::span<const Record> records) {
  const auto aligned = [](std::size_t offset, std::size_t unit) { return (offset + unit - 1) / unit * unit; };
  std::vector<std::size_t> offsets;
  std::size_t size = 0;
  std::size_t alignment = 1;
  for (const Member& member : layout) {
    offsets.push_back(aligned(size, size_of(member.type.number)));
    size = offsets.back() + member.type.bytes();
    alignment = std::max(alignment, size_of(member.type.number));
  }
  size = aligned(size, alignment);
  for (std::size_t index = 0; index < layout.size(); ++index) {
    const Member& member = layout[index];
    if (member.name == nullptr) continue;
    std::vector<std::byte>& column = copies_.emplace_back();
    for (const Record& record : records) {
      if (record.element_bytes != size) throw Archive::Foreign("\"" + name + "\" has another type");
      for (std::size_t element = 0; element < record.count; ++element) {
        const auto cell = record.bytes.subspan(element * size + offsets[index], member.type.bytes());
        column.insert(column.end(), cell.begin(), cell.end());
      }
    }
    add_view(name.empty() ? member.name : name + "/" + member.name, member.type, column);
  }
}

}  // namespace wakeloom::format_1
