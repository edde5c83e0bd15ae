#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace wakeloom {

// Zeroed memory on a cache-line boundary. One spare line follows it, so a vector load may overrun the end.
class Pages {
 public:
  Pages() = default;
  explicit Pages(std::size_t bytes);
  [[nodiscard]] void* data() const { return memory_.get(); }

 private:
  struct Release {
    std::size_t mapped_bytes;  // 0 for memory from the heap
    void operator()(void* memory) const;
  };
  std::unique_ptr<void, Release> memory_{nullptr, Release{0}};
};

// In bytes: the least of the machine's memory and the limits on this process and its control group.
double installed_memory();
// In bytes: what this process holds of it now.
double resident_memory();

// A buffer's copy on a device. Only an Accelerator makes one, and says which of the two is up to date.
struct DeviceCopy {
  enum class Valid : std::uint8_t { host, device, both };

  std::shared_ptr<void> memory;
  std::size_t bytes = 0;
  Valid valid = Valid::host;
};

// Bulk storage that keeps its capacity, so that a step allocates nothing once sizes settle.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  // The contents are unspecified afterwards.
  void reset(std::size_t size) {
    if (size > capacity_) {
      pages_ = {};
      capacity_ = size + size / 4;  // the spare pages cost nothing until they are touched
      pages_ = Pages(capacity_ * sizeof(T));
    }
    size_ = size;
    device_copy_.valid = DeviceCopy::Valid::host;
  }

  // Keeps the contents.
  void resize(std::size_t size) {
    const std::size_t kept = size_;
    const Pages old = size > capacity_ ? std::move(pages_) : Pages();
    reset(size);
    if (old.data() != nullptr) std::copy_n(static_cast<const T*>(old.data()), kept, data());
  }

  // Copies between host and device leave the contents what they are, so a reader may make them.
  [[nodiscard]] DeviceCopy& device_copy() const { return device_copy_; }
  [[nodiscard]] std::span<std::byte> bytes() const {
    return {static_cast<std::byte*>(pages_.data()), size_ * sizeof(T)};
  }

  // Throws std::logic_error if a device has changed the values since they were last copied to the host.
  void require_on_host() const {
    if (device_copy_.valid == DeviceCopy::Valid::device)
      throw std::logic_error("the host read stale values of a device");
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] T* data() { return static_cast<T*>(pages_.data()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(pages_.data()); }
  [[nodiscard]] std::span<T> span() { return {data(), size_}; }
  [[nodiscard]] std::span<const T> span() const { return {data(), size_}; }
  T& operator[](std::size_t index) { return data()[index]; }
  const T& operator[](std::size_t index) const { return data()[index]; }

 private:
  Pages pages_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  mutable DeviceCopy device_copy_;
};

}  // namespace wakeloom
