#!/usr/bin/env python3
"""Change each number and switch of three OpenFAST decks in turn: deck_settings.py PROGRAM ROSCO DATA [OPTION ...].

Each change must alter the loads or be refused, unless deck_settings.txt says why it cannot matter. --all changes those
settings too; names such as iea22mw or aerodyn:UA_Mod select decks and settings.
ROSCO is the folder of the unpacked wheel from `pip download --no-deps rosco`, which holds
the NREL 5 MW and IEA 15 MW; DATA is the folder of public data, with the IEA 22 MW. It needs a C compiler.
"""

import collections
import fnmatch
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM, ROSCO, DATA = (Path(word).resolve() for word in sys.argv[1:4])
SELECTED = [word for word in sys.argv[4:] if ":" in word]
EXAMPLES = ROSCO / "Examples/Test_Cases"
DECKS = {
    "nrel5mw": (EXAMPLES / "NREL-5MW", "NREL-5MW.fst"),
    "iea15mw": (EXAMPLES / "IEA-15-240-RWT", "IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"),
    "iea22mw": (DATA / "iea22mw/openfast", "IEA-22-280-RWT-Monopile/IEA-22-280-RWT-Monopile.fst"),
}

# A controller whose demands depend on all the constants that it is told, and on the rotor's speed.
LIBRARY = """
#include <math.h>
void DISCON(float* record, int* failure) {
  static const int told[] = {3, 5, 6, 7, 8, 9, 13, 16, 17, 18, 19, 20, 22, 26, 28, 37};
  double sum = 0;
  for (int each = 0; each < 16; ++each) sum += sin(each + 1) * atan(record[told[each] - 1]);
  for (int each = 42; each <= 45; ++each) record[each - 1] = 0.02 + 0.01 * sin(sum + each);
  record[46] = 1000 * (2 + sin(sum));
  record[47] = 0.01;
  *failure = 0;
}
"""

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
SETTING = re.compile(
    rf'\s*((?:{NUMBER}[\s,]+)*?(?:{NUMBER}|true|false|t|f|"?default"?))\s+([a-z][\w()]*)', re.IGNORECASE
)
ROW = re.compile(rf"\s*(?:{NUMBER}\s+){{2,}}{NUMBER}\s*$")


def lines_of(path):
    return path.read_text(errors="replace").splitlines()


def named(path, label):
    line = next(line for line in lines_of(path) if re.match(rf"\s*\S+\s+{label}\s", line))
    return (path.parent / line.split()[0].strip('"')).resolve()


def files_of(main):
    """By kind. The airfoils are changed all at once."""
    aero, elastic = named(main, "AeroFile"), named(main, "EDFile")
    lines = lines_of(aero)
    first = next(index for index, line in enumerate(lines) if "NumAFfiles" in line)
    airfoils = [aero.parent / line.split()[0].strip('"') for line in lines[first + 1 :][: int(lines[first].split()[0])]]
    files = {
        "fst": [main],
        "aerodyn": [aero],
        "aerodyn_blade": [named(aero, r"ADBlFile\(1\)")],
        "airfoil": airfoils[::-1],
        "elastodyn": [elastic],
        "tower": [named(elastic, "TwrFile")],
        "inflowwind": [named(main, "InflowFile")],
        "servodyn": [named(main, "ServoFile")],
    }
    if any(re.match(r"\s*2\s+CompElast", line) for line in lines_of(main)):
        beamdyn = named(main, r"BDBldFile\(1\)")
        return files | {"beamdyn": [beamdyn], "beamdyn_blade": [named(beamdyn, "BldFile")]}
    return files | {"blade": [named(elastic, r"BldFile\(?1\)?")]}


def other_values(value):
    """They are tried until one changes the loads."""
    word = value.strip('"').lower()
    if word in ("true", "t", "false", "f"):
        return ["False" if word[0] == "t" else "True"]
    if word == "default":
        return ["0.3", "0", "3"]
    numbers = [float(each) for each in re.findall(NUMBER, word)]
    if len(numbers) > 1:
        return [" ".join(str(1.1 * each + 1) for each in numbers)]
    if re.fullmatch(r"\d", word):
        return [str(abs(int(word) - 1)), str(int(word) + 1), "0"]
    return [str(round(0.9 * numbers[0]) if word.isdigit() else 0.9 * numbers[0] or 1), "0.5"]


def changes(path):
    """The name of each setting and column, with the functions that change a file's lines in it."""

    def setter(name, value):
        def change(line):
            found = SETTING.match(line)
            return f"{value} {line[found.start(2):]}" if found and found[2] == name else line

        return change

    def scaler(column, width):
        def change(line):
            cells = line.split()
            if not ROW.match(line) or len(cells) != width:
                return line
            cells[column] = str(0.99 * float(cells[column]) or 1e-3)
            return " ".join(cells)

        return change

    lines = lines_of(path)[2:]
    seen = set()
    for index, line in enumerate(lines):
        if line.split()[:1] == ["OutList"]:
            return
        if ROW.match(line) and len(line.split()) not in seen:
            seen.add(width := len(line.split()))
            names = lines[index - 2].lstrip("! ").split()
            for column in range(width):
                yield names[column] if len(names) >= width else f"column{column + 1}", [scaler(column, width)]
        elif found := SETTING.match(line):
            yield found[2], [setter(found[2], value) for value in other_values(found[1])]


def run(folder, case):
    """The loads, or None if the case is refused."""
    (folder / "case.json").write_text(json.dumps(case))
    command = [PROGRAM, "run", "case.json", "--output", "out", "--overwrite", "--threads", "1"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 2), done.stderr
    return (folder / "out/loads_t.csv").read_text() if done.returncode == 0 else None


def cases(main, files, library):
    """The deck as it stands; and for its airfoils, a rigid one behind its tower that passes in and out of stall."""
    rotor = {"type": "rotor", "turbine": str(main), "sections": 12}
    common = {"wake": "bem", "output": {"report": False, "checkpoint": {"write": False}}}
    structure = "flexible"
    controller = {"type": "from_turbine", "library": str(library)}
    whole = rotor | {"structure": structure, "controller": controller}
    stalled = rotor | {
        "speed": "6 rpm",
        "yaw": "30 deg",
        "overhang": -15,
        "pitch": {"amplitude": "50 deg", "mean": "30 deg", "period": 3},
    }
    return [
        common | {"bodies": {"t": whole}, "inflow": "from_turbine", "time": {"step": 0.1, "end": 0.3}},
        common | {"bodies": {"t": stalled}, "inflow": {"speed": 15}, "time": {"step": 0.1, "end": 3}},
    ]


def outcome(folder, paths, alternatives, trials):
    originals = [path.read_bytes() for path in paths]
    texts = [lines_of(path) for path in paths]
    refused = False
    try:
        for change in alternatives:
            for path, lines in zip(paths, texts):
                path.write_text("\n".join(lines[:2] + [change(line) for line in lines[2:]]) + "\n")
            for case, loads in trials:
                found = run(folder, case)
                if found is None:
                    refused = True
                    break
                if found != loads:
                    return "changes"
        return "refused" if refused else "same"
    finally:
        for path, original in zip(paths, originals):
            path.write_bytes(original)


def excuses(deck):
    """Patterns of KIND:NAME. A line that starts with DECK/ holds for that deck only."""
    rows = [line.lower().split() for line in lines_of(Path(__file__).with_suffix(".txt")) if line[:1] not in ("", "#")]
    return [kind.removeprefix(deck + "/") + name for kind, *names in rows for name in names]


def check(name, folder, everything):
    source, main = DECKS[name]
    shutil.copytree(source, folder / name, ignore=shutil.ignore_patterns("*UMaineSemi"), copy_function=shutil.copyfile)
    files = files_of(folder / name / main)
    trials = [(case, run(folder, case)) for case in cases(folder / name / main, files, folder / "library.so")]
    assert all(loads for _, loads in trials), "the deck itself is refused"
    patterns = excuses(name)
    counts = collections.Counter()
    for kind, paths in files.items():
        for setting, alternatives in changes(paths[0]):
            key = f"{kind}:{setting}".lower().replace("(", "").replace(")", "")
            if SELECTED and f"{kind}:{setting}" not in SELECTED:
                continue
            listed = any(fnmatch.fnmatchcase(key, pattern) for pattern in patterns)
            found = "same"
            if everything or not listed:
                found = outcome(folder, paths, alternatives, trials if kind in ("aerodyn", "airfoil") else trials[:1])
            found = found if found != "same" else "listed" if listed else "DROPPED"
            counts[found] += 1
            print(f"{name} {kind}:{setting} {found}", flush=True)
    print(f"{name}: {dict(counts)}")
    return counts["DROPPED"] == 0 and counts.total() > 0


def main():
    names = [word for word in sys.argv[4:] if word in DECKS] or DECKS
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        compiler = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", folder / "library.so", "-lm"]
        subprocess.run(compiler, input=LIBRARY, text=True, check=True)
        passed = [check(name, folder, "--all" in sys.argv) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
