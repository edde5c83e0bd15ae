#pragma once

#include <span>

#include "framework/interfaces/smoothing.hpp"
#include "framework/particles/sources.hpp"

// The innermost loop of the sums, written with Highway and compiled for each instruction set.
namespace wakeloom {

using SourceRun = std::span<const Source>;

// Adds what every source of every run induces at every target, on this thread. A `tolerance` of 1e-3 or more
// allows a faster loop, in which a pair may be wrong by a few parts in 10,000.
void add_pairs(std::span<const SourceRun> runs, const Smoothing& smoothing, std::span<const Point> targets,
               Output output, std::span<double> result, double tolerance = 0);

}  // namespace wakeloom
