#include <unistd.h>

#include <iostream>

#include "registry/commands/commands.hpp"

int main(int argc, char** argv) {
  return wakeloom::commands::dispatch(wakeloom::built_in_modules(), {argv + 1, argv + argc},
                                      {std::cout, std::cerr, isatty(STDOUT_FILENO) != 0});
}
