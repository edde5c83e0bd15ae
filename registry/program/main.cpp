#include <unistd.h>

#include <iostream>

#include "registry/program/cluster/launch.hpp"
#include "registry/program/commands/commands.hpp"

int main(int argc, char** argv) {
  using namespace wakeloom;
  std::unique_ptr<Ranks> ranks;
  try {
    ranks = launched_ranks();
  } catch (const InputError& error) {
    std::cerr << error.what() << '\n';
    return commands::exit_bad_input;
  }
  std::ostream silence(nullptr);
  commands::Console console{ranks->first() ? std::cout : silence, ranks->first() ? std::cerr : silence,
                            isatty(STDOUT_FILENO) != 0 && !ranks->several()};
  console.ranks = ranks.get();
  const int status = commands::dispatch(built_in_modules(), {argv + 1, argv + argc}, console);
  std::cout.flush();
  return ranks->first() ? status : commands::exit_done;
}
