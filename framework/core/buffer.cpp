#include "framework/core/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <new>

namespace wakeloom {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20U;

}  // namespace

Pages::Pages(std::size_t bytes) {
  bytes += cache_line;
  if (bytes < huge_page) {
    memory_ = {::operator new(bytes, std::align_val_t{cache_line}), Release{0}};
    std::memset(memory_.get(), 0, bytes);
    return;
  }
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  // Tiles and wavenumber planes stride through memory, so small pages overflow the TLB. This is only advice.
  madvise(memory, bytes, MADV_HUGEPAGE);
  memory_ = {memory, Release{bytes}};
}

void Pages::Release::operator()(void* memory) const {
  if (mapped_bytes > 0) {
    munmap(memory, mapped_bytes);
  } else {
    ::operator delete(memory, std::align_val_t{cache_line});
  }
}

double installed_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace wakeloom
