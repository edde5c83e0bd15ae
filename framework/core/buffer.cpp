#include "framework/core/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <sys/resource.h>
#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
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
  static const double least = [] {
    double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    const auto lower_to = [&](const std::filesystem::path& file) {
      if (double value = 0; std::ifstream(file) >> value) bytes = std::min(bytes, value);
    };
    // A container or a batch system sets its limit on this group or on one above it.
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
      const bool unified = line.starts_with("0::");
      if (!unified && line.find(":memory:") == std::string::npos) continue;
      std::filesystem::path folder = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
      const char* name = unified ? "memory.max" : "memory.limit_in_bytes";
      lower_to(folder / name);
      for (const auto& part : std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path())
        lower_to((folder /= part) / name);
    }
    return bytes;
  }();
  return least;
}

double resident_memory() {
  double mapped = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace wakeloom
