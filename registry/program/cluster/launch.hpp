#pragma once

#include <memory>

#include "framework/core/ranks.hpp"

// Only the program has this, so that the libraries do not need MPI.
namespace wakeloom {

// The ranks that mpirun or srun started, or this process alone. Throws InputError if the build has no MPI.
std::unique_ptr<Ranks> launched_ranks();

}  // namespace wakeloom
