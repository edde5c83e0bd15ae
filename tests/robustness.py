#!/usr/bin/env python3
"""Long checks of whole runs: robustness.py PROGRAM [kills | sweep | refusals | costs | memory]..."""

import collections
import json
import os
import random
import re
import struct
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROGRAM = Path(sys.argv[1]).resolve()
CONFIGS = Path(__file__).resolve().parent.parent / "configs"
WAKES = ["particle_mesh", "particles", "filaments", "prescribed", "bem"]


def command(verb, case, settings, *options):
    return [PROGRAM, verb, CONFIGS / case, *(word for each in settings for word in ("--set", each)), *options]


def run(folder, case, settings, *options):
    words = command("run", case, settings, "--output", folder, *options)
    done = subprocess.run(words, capture_output=True, text=True)
    summary = folder / "summary.json"
    return done, json.loads(summary.read_text()) if summary.exists() else None


def tables(folder):
    return {file.name: file.read_text() for file in folder.rglob("*.csv")}


def kills(work):
    """Each of 50 kills at a random moment leaves a checkpoint that restarts to the unbroken run's results."""
    chance = random.Random(1)
    same = writing = 0
    for wake in WAKES:
        mesh = ", cell_size: D/8, length: 2 D" if wake.startswith("particle") else ""
        settings = [f"wake={{type: {wake}{mesh}}}", "bodies.turbine.sections=8", "time={end: 2 rev}"]
        settings.append("output.checkpoint.every=10 deg")
        _, summary = run(work / wake, "iea15mw_yaw_shear.yaml", settings)
        for kill in range(10):
            folder = work / f"{wake}_{kill}"
            delay = chance.uniform(0, 0.9 * summary["wall_seconds"])
            while True:
                words = command("run", "iea15mw_yaw_shear.yaml", settings, "--output", folder, "--overwrite")
                (folder / "checkpoint.h5").unlink(missing_ok=True)
                with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
                    while not (folder / "checkpoint.h5").exists():
                        time.sleep(0.001)
                    time.sleep(delay)
                    process.kill()
                if process.returncode != 0:
                    break
                delay /= 2  # it had ended already
            writing += (folder / ".wakeloom-checkpoint.h5.part").exists()
            done, _ = run(folder, "iea15mw_yaw_shear.yaml", settings, "--restart", folder / "checkpoint.h5")
            same += done.returncode == 0 and tables(folder) == tables(work / wake)
    print(f"{same} of 50 restarts have the same tables; {writing} kills fell within the writing of a checkpoint")
    return same == 50


def sweep(work):
    """200 random operating points with default methods, each for 3 revolutions or 1.5 D of wind."""
    chance = random.Random(1)
    cases = []
    for number in range(200):
        speed = chance.uniform(0, 15) * 9 / 120.97
        end = min(3 * 6.2832 / speed, 1.5 * 241.94 / 9)
        rotor = {"speed": speed, "pitch": f"{chance.uniform(-10, 90)} deg", "yaw": f"{chance.uniform(-90, 90)} deg"}
        settings = [f"bodies.turbine.{key}={value}" for key, value in rotor.items()]
        cases.append([*settings, f"wake={WAKES[number % 5]}", f"time.end={end}", "output={report: false}"])

    def outcome(number):
        done, summary = run(work / str(number), "iea15mw.yaml", cases[number], "--threads", "1")
        if done.returncode != 0:
            print(cases[number], done.stderr.strip().splitlines()[-1:], flush=True)
            return "stopped with a reason" if done.returncode in (2, 3) and done.stderr else "failed"
        if any(re.search("nan|inf", text) for text in tables(work / str(number)).values()):
            return "failed"
        if "did not converge" in done.stderr:
            print(cases[number], "unconverged", flush=True)
            return "completed, with an unconverged step"
        return summary["status"]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = collections.Counter(pool.map(outcome, range(200)))
    print(dict(counts))
    return counts["completed"] == 200


def refusals(work):
    """Absurd inputs are refused within a CPU second and 150 MB."""
    levels = [f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 9)}]" for level in range(1, 30)]
    (work / "bomb.yaml").write_text("\n".join(["a0: &a0 [1]", *levels]))
    (work / "brackets.yaml").write_text("a: " + "[" * 100_000 + "]" * 100_000)
    (work / "self.yaml").write_text("components: !include self.yaml")
    (work / "self.htc").write_text("continue_in_file self.htc;")
    (work / "huge.bts").write_bytes(struct.pack("<h4i12fi", 8, 10**4, 10**4, 0, 10**4, *[1.0] * 12, 0))
    good = True
    for case, settings in [
        ("iea15mw.yaml", ["wake.cell_size=D/5000"]),
        ("iea15mw_filaments.yaml", ["time.step=1e-9"]),
        (work / "bomb.yaml", []),
        (work / "brackets.yaml", []),
        *(("iea15mw.yaml", [f"bodies.turbine.turbine={work / name}"]) for name in ("self.yaml", "self.htc")),
        ("iea15mw.yaml", [f"inflow={{type: turbsim, file: {work / 'huge.bts'}}}"]),
    ]:
        process = subprocess.Popen(command("run", case, settings, "--output", work / "out"), stderr=subprocess.PIPE)
        message = process.stderr.read().decode().strip()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
        print(f"{seconds:.2f} s, {megabytes:.0f} MB: {message[-110:]}")
        good &= os.waitstatus_to_exitcode(status) == 2 and seconds < 1 and megabytes < 150
    return good


def costs(work):
    """`check` is within 25 % on memory and a factor of two on time. Under 2 s, starting up dominates."""
    good = True
    for case in sorted(file.name for file in CONFIGS.glob("*.yaml") if ".study" not in file.name):
        text = subprocess.run(command("check", case, []), capture_output=True, text=True, check=True).stdout
        megabytes = float(re.search(r"memory +(\d+)", text)[1])
        duration = re.findall(r"(\d+) (h|min|s)", re.search(r"time +(.*) on", text)[1])
        seconds = sum(int(count) * {"h": 3600, "min": 60, "s": 1}[unit] for count, unit in duration)
        _, summary = run(work / case, case, [])
        used, wall = summary["peak_memory_bytes"] / 1e6, summary["wall_seconds"]
        print(f"{case}: {megabytes:.0f} MB for {used:.0f}, {seconds} s for {wall:.1f}", flush=True)
        good &= abs(megabytes / used - 1) <= 0.25 and (0.5 <= seconds / wall <= 2 or max(seconds, wall) <= 2)
    return good


def memory(work):
    """With a wake of fixed length, 200 revolutions take no more memory than 40."""
    good = True
    for wake in ["{cell_size: D/8, length: 2 D}", "{type: filaments, age: 3 rev, free_age: 1 rev}"]:
        settings = [f"wake={wake}", "bodies.turbine.sections=8", "output={report: false}"]
        peaks = []
        for revolutions in (40, 200):
            _, summary = run(work, "iea15mw.yaml", [*settings, f"time.end={revolutions} rev"], "--overwrite")
            peaks.append(summary["peak_memory_bytes"] / 1e6)
        print(f"{wake}: {peaks[0]:.1f} MB after 40 revolutions, {peaks[1]:.1f} MB after 200")
        good &= peaks[1] < 1.03 * peaks[0]
    return good


def main():
    checks = {check.__name__: check for check in (kills, sweep, refusals, costs, memory)}
    failed = []
    for name in sys.argv[2:] or checks:
        print(f"{name}: {checks[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as work:
            if not checks[name](Path(work)):
                failed.append(name)
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
