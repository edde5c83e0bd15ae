#include "framework/files/checksum.hpp"
#include <zlib.h>
#include <fstream>
#include <utility>
#include <vector>

namespace wakeloom {
namespace {

thread_local InputLedger* innermost = nullptr;

}  // namespace

std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t so_far) {
  if (bytes.empty()) return so_far;
  return static_cast<std::uint32_t>(crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::optional<std::uint32_t> checksum(const std::filesystem::path& file, std::uint64_t begin, std::uint64_t end) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream.seekg(static_cast<std::streamoff>(begin))) return std::nullopt;
  std::vector<char> chunk(std::size_t{1} << 16U);
  std::uint32_t sum = 0;
  for (; begin < end; begin += chunk.size()) {
    const std::size_t size = std::min<std::uint64_t>(chunk.size(), end - begin);
    if (!stream.read(chunk.data(), static_cast<std::streamsize>(size))) return std::nullopt;
    sum = checksum(std::string_view(chunk.data(), size), sum);
  }
  return sum;
}

InputLedger::InputLedger() : outer_(std::exchange(innermost, this)) {}
InputLedger::~InputLedger() { innermost = outer_; }

void InputLedger::note_indirect(std::uint32_t checksum) {
  if (innermost != nullptr) innermost->indirect_sum_ += checksum;
}

void InputLedger::note(std::span<const std::byte> bytes) {
  if (innermost != nullptr) innermost->sum_ += checksum(bytes);
}

}  // namespace wakeloom
