#pragma once

#include <span>

#include "framework/summation/smoothing.hpp"
#include "framework/summation/sources.hpp"

// The innermost loop of the sums, written with Highway and compiled for each instruction set.
namespace wakeloom {

using SourceRun = std::span<const Source>;

// Adds what every source of every run induces at every target, on this thread.
void add_pairs(std::span<const SourceRun> runs, const Smoothing& smoothing, std::span<const Point> targets,
               Output output, std::span<double> result);

}  // namespace wakeloom
