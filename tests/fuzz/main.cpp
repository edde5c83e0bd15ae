#include <cstdint>
#include <cstdlib>
#include "tests/support/fuzz.hpp"

// libFuzzer's entry. WAKELOOM_FUZZ names the target.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const target = std::getenv("WAKELOOM_FUZZ");
  wakeloom::test::feed(target != nullptr ? target : "case", {reinterpret_cast<const char*>(data), size});
  return 0;
}
