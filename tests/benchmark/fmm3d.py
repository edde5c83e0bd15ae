#!/usr/bin/env python3
"""Time FMM3D (pip install fmm3dpy) on the velocity of a cloud like that of `tests/run benchmark sums`, on one thread."""

import os
import time

os.environ["OMP_NUM_THREADS"] = "1"

import fmm3dpy
import numpy as np

COUNT = 1_000_000
CORE = 0.1 / COUNT ** (1 / 3)

random = np.random.default_rng(11)
positions = random.uniform(-0.5, 0.5, (3, COUNT))
strengths = random.uniform(-0.5, 0.5, (3, COUNT))
sample = np.arange(0, COUNT, COUNT // 200)

# FMM3D has no cores. Its error is taken over the size of the flow with them, which the rare close pairs do not swamp.
singular, smooth = [], []
for target in sample:
    arms = positions[:, [target]] - positions
    distances = np.linalg.norm(arms, axis=0)
    distances[target] = np.inf
    pairs = np.cross(strengths, arms, axis=0) / (4 * np.pi * distances**3)
    singular.append(pairs.sum(axis=1))
    smooth.append((pairs * np.minimum(1, distances / (1.5 * CORE)) ** 3).sum(axis=1))

for precision in (1e-1, 1e-2, 1e-3):
    start = time.perf_counter()
    slopes = fmm3dpy.lfmm3d(eps=precision, sources=positions, charges=strengths, pg=2, nd=3).grad[:, :, sample]
    seconds = time.perf_counter() - start
    velocity = np.array([slopes[2, 1] - slopes[1, 2], slopes[0, 2] - slopes[2, 0], slopes[1, 0] - slopes[0, 1]]).T
    error = np.linalg.norm(velocity - singular) / np.linalg.norm(smooth)
    print(f"eps {precision:.0e}: error {error:.1e}, {seconds:.2f} s", flush=True)
