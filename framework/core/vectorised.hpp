#pragma once

// Marks a function of plain loops that the compiler should vectorise once for each instruction set; the loader picks
// the best for the machine. Loops that need shuffles or masks use Highway instead (see framework/mesh/lanes.cpp).
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(__SANITIZE_THREAD__)
#define WAKELOOM_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define WAKELOOM_VECTORISED
#endif
