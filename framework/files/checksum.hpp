#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

namespace wakeloom {

// CRC-32, as zlib has it. `so_far` continues an earlier one.
std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t so_far = 0);
inline std::uint32_t checksum(std::string_view text, std::uint32_t so_far = 0) {
  return checksum(std::as_bytes(std::span(text)), so_far);
}

// Of the bytes of a file from `begin` to `end`. Nothing if it cannot be read that far.
std::optional<std::uint32_t> checksum(const std::filesystem::path& file, std::uint64_t begin, std::uint64_t end);

// While it lives, sums the checksums of the input files that this thread reads, so that a restart can tell whether
// they have changed. The innermost ledger takes them.
class InputLedger {
 public:
  InputLedger();
  InputLedger(const InputLedger&) = delete;
  InputLedger& operator=(const InputLedger&) = delete;
  ~InputLedger();

  static void note(std::span<const std::byte> bytes);
  // For a file that a user's library may read, but may also write. A study heeds it, and a restart does not.
  static void note_indirect(std::uint32_t checksum);

  [[nodiscard]] std::uint64_t sum() const { return sum_; }
  [[nodiscard]] std::uint64_t indirect_sum() const { return indirect_sum_; }

 private:
  InputLedger* outer_;
  std::uint64_t sum_ = 0;
  std::uint64_t indirect_sum_ = 0;
};

}  // namespace wakeloom
