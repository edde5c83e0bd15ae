#pragma once

#include <deque>
#include "framework/core/archive.hpp"

namespace wakeloom::format_1 {

// A part of a checkpoint of format 1 is a run of records without names. Each has two 64-bit numbers, its count of
// elements and their size, and then those elements as they lay in memory. All of this throws Archive::Foreign.
struct Record {
  std::size_t count = 0;
  std::size_t element_bytes = 0;
  std::span<const std::byte> bytes;

  // The elements must be of this type.
  template <class T>
  [[nodiscard]] std::vector<T> as() const {
    if (element_bytes != sizeof(T)) throw Archive::Foreign();
    std::vector<T> values(count);
    if (count > 0) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
    return values;
  }
};

// The members of a struct in their order, each aligned as C++ does. One without a name is left out.
struct Member {
  const char* name;
  RowType type = row_type<double>;
};
using Layout = std::vector<Member>;

// Takes a part's records in their order, and makes named values of them.
class Records {
 public:
  explicit Records(std::span<const std::byte> part);

  [[nodiscard]] std::size_t left() const { return records_.size() - next_; }
  // An empty record beyond the last.
  [[nodiscard]] Record peek(std::size_t ahead = 0) const { return ahead < left() ? records_[next_ + ahead] : Record{}; }
  Record take();
  template <class T>
  [[nodiscard]] T take_one() {
    const std::vector<T> values = take().as<T>();
    return values.size() == 1 ? values.front() : throw Archive::Foreign();
  }
  // The number of elements of a container whose elements have records of their own.
  [[nodiscard]] std::size_t take_size();
  [[nodiscard]] std::vector<std::string> take_texts(std::size_t count);

  // Each of these names the next record: of numbers, of one struct, or of a vector of structs.
  void numbers(const std::string& name, RowType type = row_type<double>);
  void one(const std::string& name, const Layout& layout);
  void many(const std::string& name, const Layout& layout);
  // So many records of one struct each, as a vector of them.
  void gather(const std::string& name, const Layout& layout, std::size_t count);
  // So many records of no known type, as "0", "1" and so on after the prefix. They are not taken.
  void number(const std::string& prefix, std::size_t count);

  // These add values that have no record, or another form.
  void add_view(const std::string& name, RowType type, std::span<const std::byte> bytes);
  template <class T>
  void add(const std::string& name, const std::vector<T>& values) {
    const auto bytes = std::as_bytes(std::span(values));
    add_view(name, row_type<T>, copies_.emplace_back(bytes.begin(), bytes.end()));
  }
  void add_size(const std::string& name, std::size_t size) { add<std::uint64_t>(name + "/_size", {size}); }
  void add_texts(const std::string& name, const std::vector<std::string>& texts);

  // They last as long as this object and the part do.
  [[nodiscard]] const std::vector<StoredValue>& values() const { return values_; }

 private:
  void add_columns(const std::string& name, const Layout& layout, std::span<const Record> records);

  std::vector<Record> records_;
  std::size_t next_ = 0;
  std::vector<StoredValue> values_;
  std::deque<std::vector<std::byte>> copies_;
};

}  // namespace wakeloom::format_1
