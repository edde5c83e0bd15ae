#include <iostream>
#include <string>

#include "tests/benchmark/benchmarks.hpp"

int main(int argc, char** argv) {
  try {
    const std::string part = argc > 1 ? argv[1] : "";
    if (!part.empty() && part != "mesh" && part != "sums") {
      std::cerr << "usage: wakeloom_benchmark [mesh [CELLS ALONG AN EDGE]... | sums [PARTICLES]...]\n";
      return 2;
    }
    std::vector<int> sizes;
    for (int index = 2; index < argc; ++index) sizes.push_back(std::stoi(argv[index]));
    if (part != "sums") wakeloom::benchmark_mesh(sizes.empty() ? std::vector{128, 280} : sizes);
    if (part != "mesh") wakeloom::benchmark_sums(sizes.empty() ? std::vector{100'000, 1'000'000} : sizes);
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
