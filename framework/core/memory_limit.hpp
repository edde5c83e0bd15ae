#pragma once

namespace wakeloom {

// While it lives, tells the modules that this thread builds what `limits.memory` is. They read their files before there
// is a simulation to ask.
class MemoryLimit {
 public:
  explicit MemoryLimit(double bytes);
  MemoryLimit(const MemoryLimit&) = delete;
  MemoryLimit& operator=(const MemoryLimit&) = delete;
  ~MemoryLimit();

  // Without one, the installed memory.
  static double bytes();

 private:
  double outer_;
};

}  // namespace wakeloom
