"""What the validation pages share: running a case, reading its results, and filling in a page of the docs."""

import hashlib
import json
import os
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = ROOT / "configs"
DATA = Path(os.environ.get("WAKELOOM_DATA", ROOT.parent / "shared/data")).resolve()


def read_table(file):
    return np.genfromtxt(file, delimiter=",", names=True)


def error(value, reference, digits=1):
    return f"{100 * (value / reference - 1):+.{digits}f} %".replace("-", "−")


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values))))


def panels(columns, rows=1, height=2.9):
    figure = Figure(figsize=(10, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


class Run:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
        self.bodies = self.summary.get("bodies")
        self.cost = f"{self.summary['cpu_seconds']:.{0 if self.summary['cpu_seconds'] > 3 else 1}f}"

    def table(self, name):
        return read_table(self.folder / f"{name}.csv")

    def field(self, name):
        """The last snapshot's nodes along x, y and z, and its values by x, y, z and component."""
        with h5py.File(max((self.folder / "fields").glob("wake_*.hdf"))) as file:
            image = file["VTKHDF"]
            values = (
                image["PointData"][name][...].reshape(*(image.attrs["WholeExtent"][::-2] + 1), -1).transpose(2, 1, 0, 3)
            )
            origin, spacing = image.attrs["Origin"], image.attrs["Spacing"]
        return [origin[axis] + spacing[axis] * np.arange(values.shape[axis]) for axis in range(3)], values


class Page:
    """The prose of docs/validation/NAME.md is kept. Its tables stand between <!-- KEY --> and <!-- end -->."""

    def __init__(self, name, program, keep):
        self.name, self.program, self.keep = name, program, keep
        self.file = ROOT / f"docs/validation/{name}.md"
        self.results = ROOT / "results/validation" / name
        self.results.mkdir(parents=True, exist_ok=True)
        self.failures = []
        self.skipped = False

    def run(self, case, settings=None, fields=False):
        """`case` is a file or a dictionary. `settings` maps dotted keys to values."""
        label = json.dumps(settings or {})
        settings = {**(settings or {}), "output.fields.write": fields, "output.checkpoint.write": False}
        text = json.dumps(case) if isinstance(case, dict) else case.read_text()
        folder = self.results / hashlib.sha256(f"{text}{settings}".encode()).hexdigest()[:10]
        summary = folder / "summary.json"
        if not (self.keep and summary.exists() and json.loads(summary.read_text())["status"] == "completed"):
            if isinstance(case, dict):
                case = self.write(f"{folder.name}.json", text)
            command = [self.program, "run", case, "--output", folder, "--overwrite"]
            for key, value in settings.items():
                command += ["--set", f"{key}={json.dumps(value)}"]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        run = Run(folder)
        print(f"{folder.relative_to(ROOT)}  {run.cost:>5} s  {label[:150]}", flush=True)
        return run

    def write(self, name, text):
        (self.results / name).write_text(text)
        return self.results / name

    def skip(self, reason):
        print(f"skipped: {reason}")
        self.skipped = True

    def expect(self, holds, claim):
        if not holds:
            self.failures.append(f"{self.name}: it is not true that {claim}")

    def table(self, key, header, rows):
        lines = [f"| {' | '.join(map(str, row))} |" for row in [header, *rows]]
        lines.insert(1, "|---" * len(header) + "|")
        block = "\n".join([f"<!-- {key} -->", *lines, "<!-- end -->"])
        text, count = re.subn(rf"<!-- {key} -->.*?<!-- end -->", lambda _: block, self.file.read_text(), flags=re.S)
        if count != 1:
            raise ValueError(f"{self.file} needs one pair of <!-- {key} --> and <!-- end -->")
        self.file.write_text(text)

    def picture(self, name, figure, published=True):
        """Pictures of data that has no licence stay with the results."""
        folder = self.file.parent if published else self.results
        figure.savefig(folder / f"{name}.png", dpi=90, metadata={"Software": None})
