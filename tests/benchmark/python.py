"""The cost of running from Python, against the native program, and that of a steady point. Usage: python.py PROGRAM"""

import os
import subprocess
import sys
import tempfile
import time
import timeit

import wakeloom

CASE = wakeloom.ready_case("iea15mw")


def native(settings):
    before = os.times()
    with tempfile.TemporaryDirectory() as folder:
        words = [f"--set={key}={value}" for key, value in settings.items()]
        subprocess.run(
            [sys.argv[1], "run", CASE, "--threads=1", "--output", folder, *words], capture_output=True, check=True
        )
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def from_python(settings):
    before = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        wakeloom.run(CASE, settings, folder, threads=1, progress=False)
    return time.process_time() - before


def stepped(settings):
    before = time.process_time()
    with tempfile.TemporaryDirectory() as folder, wakeloom.Run(CASE, settings, folder, threads=1) as run:
        while not run.finished:
            run.step()
    return time.process_time() - before


for name, settings in {
    "the main example": {},
    "bem for 3000 s": {"wake": "bem", "time.end": 3000, "output.fields": {}},
}.items():
    seconds = [
        min(each) for each in zip(*([way(settings) for way in (native, from_python, stepped)] for _ in range(3)))
    ]
    print(
        f"{name}: {seconds[0]:.2f} CPU s; run {seconds[1] / seconds[0]:.3f} and step {seconds[2] / seconds[0]:.3f} of that"
    )

for wake, count in {"bem": 200, "prescribed": 1}.items():
    rotor = wakeloom.SteadyRotor(CASE, {"wake": wake})
    for gradients in (False, True):
        timer = timeit.Timer(lambda: rotor.solve(twist=rotor.twist + 0.1, gradients=gradients), timer=time.process_time)
        seconds = min(timer.repeat(3, count)) / count
        print(f"a steady point of {wake}{' with gradients' if gradients else ''}: {1e3 * seconds:.3g} ms")
