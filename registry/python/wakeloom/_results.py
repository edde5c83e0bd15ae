"""The results of runs and studies. pandas and xarray are imported when they are first needed."""

from __future__ import annotations

import html
import io
import json
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar
from urllib.parse import unquote

from . import _core
from ._cases import PathLike
from ._errors import InputError
from ._units import units_of

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

T = TypeVar("T")
COUNTS = ("step", "elements", "blade", "regime")


class Lazy(Mapping[str, T]):
    """Reads each entry's file when it is first asked for."""

    def __init__(self, files: Mapping[str, str], read: Callable[[str], T]) -> None:
        self._files, self._read = files, read
        self._entries: dict[str, T] = {}

    def __getitem__(self, name: str) -> T:
        if name not in self._files:
            raise KeyError(f"there is no {name!r}, but there are {list(self._files)}")
        if name not in self._entries:
            self._entries[name] = self._read(self._files[name])
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __repr__(self) -> str:
        return f"<{', '.join(self._files)}>"


def read_table(text: str) -> pd.DataFrame:
    """Each number is the double nearest to its digits."""
    import pandas as pd

    # From pandas 3.1 on, that is the default, and the option is deprecated.
    exact: Any = {"float_precision": "round_trip"} if [*map(int, pd.__version__.split(".")[:2])] < [3, 1] else {}
    table: pd.DataFrame = pd.read_csv(
        io.StringIO(text), dtype={"name": str}, keep_default_na=False, na_values=[""], **exact
    )
    table = table.astype({name: float for name in table.select_dtypes("integer") if name not in COUNTS})
    table.attrs["units"] = units_of(list(table.columns))
    return table


def framed(page: str) -> str:
    """A whole page within a notebook's cell."""
    style = "width: 100%; height: 720px; border: 0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


class Result:
    """The results of one run, from `run` or `load`. A notebook shows them as the report.

    Tables are pandas DataFrames with the columns of the result files, and their units in `attrs["units"]`.

    Attributes:
        folder: Where the files are, or None if they are in memory.
        loads: Each body's loads at every step.
        span: Each body's mean loads along its blades.
        analyses: The tables of `output.analyses`, by names such as "wake" and "wake.profiles".
        tables: All tables, by their files' names without ".csv".
    """

    def __init__(self, files: Path | Mapping[str, str]) -> None:
        self.folder = files if isinstance(files, Path) else None
        self._texts = {} if isinstance(files, Path) else files
        if isinstance(files, Path):
            found = [*files.glob("*.csv"), *files.glob("analysis/*.csv")]
            names = sorted(file.relative_to(files).as_posix() for file in found)
        else:
            names = [name for name in files if name.endswith(".csv")]
        # The readers do not refer to this object, so that it is freed as soon as it is dropped.
        read = (lambda name: (files / name).read_text("utf-8")) if isinstance(files, Path) else files.__getitem__
        self._text: Callable[[str], str] = read

        def tables(start: str) -> Lazy[pd.DataFrame]:
            chosen = {unquote(name[len(start) : -4]): name for name in names if name.startswith(start)}
            return Lazy(chosen, lambda name: read_table(read(name)))

        self.tables: Mapping[str, pd.DataFrame] = tables("")
        self.loads: Mapping[str, pd.DataFrame] = tables("loads_")
        self.span: Mapping[str, pd.DataFrame] = tables("span_")
        self.analyses: Mapping[str, pd.DataFrame] = tables("analysis/")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As summary.json. A run that is going on, or that has failed or been killed, has none."""
        try:
            summary: dict[str, Any] = json.loads(self._text("summary.json"))
        except (FileNotFoundError, KeyError):
            raise InputError("this run has no summary: it is still going on, or it failed or was killed") from None
        return summary

    @property
    def case(self) -> str:
        """The case as YAML, with all defaults filled in."""
        return self._text("case.yaml")

    @property
    def history(self) -> pd.DataFrame:
        """The size of the wake, and any diagnostics, at every step."""
        return self.tables["history"]

    @property
    def field_times(self) -> dict[str, list[float]]:
        """The times of the snapshots of each kind: "wake", "particles", "filaments" or "surface"."""
        return {kind: [entry["time"] for entry in entries] for kind, entries in self._series().items()}

    def field(self, kind: str | None = None, index: int = -1) -> xr.Dataset:
        """A snapshot, with coordinates and units. Only a run with an output folder has any.

        Args:
            kind: One of `field_times`, or the name of a `mean_flow` analysis. By default the mesh, if there is one.
            index: Which of its snapshots; by default the last.
        """
        from ._fields import read_field, with_units

        if self.folder is None:
            raise InputError("a run in memory keeps no fields; give it an output folder, or use Simulation.field")
        series = self._series()
        means = {unquote(file.stem): file for file in self.folder.glob("analysis/*.hdf")}
        kinds = [*sorted(series, key=lambda name: (name != "wake", name)), *means]
        if kind is None and kinds:
            kind = kinds[0]
        if kind not in kinds:
            raise InputError(f"this run has no such field, but it has {kinds}" if kinds else "this run has no fields")
        if kind not in series:
            return read_field(means[kind])
        entry = series[kind][index]
        return with_units(read_field(self.folder / "fields" / entry["name"]).assign_coords(time=float(entry["time"])))

    def _series(self) -> dict[str, list[dict[str, Any]]]:
        files = sorted(self.folder.glob("fields/*.hdf.series")) if self.folder else []
        return {file.name.partition(".")[0]: json.loads(file.read_text("utf-8"))["files"] for file in files}

    def report(self) -> str:
        """The report, as one page of HTML."""
        if self.folder and (self.folder / "report.html").exists():
            return self._text("report.html")
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name) / (self.folder.name if self.folder else "Results")  # which is the report's title
            folder.mkdir()
            for file, text in self._texts.items():
                (folder / file).parent.mkdir(exist_ok=True)
                (folder / file).write_text(text, "utf-8")
            for entry in self.folder.iterdir() if self.folder else ():
                if not entry.name.startswith("."):
                    (folder / entry.name).symlink_to(entry)
            _core.write_report(folder)
            return (folder / "report.html").read_text("utf-8")

    def _repr_html_(self) -> str:
        return framed(self.report())

    def __repr__(self) -> str:
        return f"<wakeloom.Result in {self.folder or 'memory'}: {', '.join(self.tables)}>"


class Study:
    """The results of a study, from `study` or `load`. A notebook shows them as the report.

    Attributes:
        folder: Where the files are.
        summary: As study.json.
        runs: The Result of each run that has started, by the table's column `folder`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary: dict[str, Any] = json.loads((folder / "study.json").read_text("utf-8"))
        names = [run["folder"] for run in self.summary["runs"] if (folder / run["folder"] / "history.csv").exists()]
        self.runs: Mapping[str, Result] = Lazy({name: name for name in names}, lambda name: Result(folder / name))

    @cached_property
    def table(self) -> pd.DataFrame:
        """As study.csv, with a row for each run."""
        return self.read("study")

    def read(self, name: str) -> pd.DataFrame:
        """Any table of the study's folder, by its name without ".csv"."""
        return read_table((self.folder / f"{name}.csv").read_text("utf-8"))

    def _repr_html_(self) -> str:
        return framed((self.folder / "report.html").read_text("utf-8"))

    def __repr__(self) -> str:
        return f"<wakeloom.Study in {self.folder}: {len(self.summary['runs'])} runs>"


class PowerCurve:
    """The results of `wakeloom curve`, from `load`. A notebook shows them as the report.

    Attributes:
        folder: Where the files are.
        summary: As curve.json.
        table: As curve.csv, with a row for each wind speed.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary: dict[str, Any] = json.loads((folder / "curve.json").read_text("utf-8"))
        self.table = read_table((folder / "curve.csv").read_text("utf-8"))
        self.table.attrs["units"]["speed"] = "m/s"  # of the wind

    def _repr_html_(self) -> str:
        return framed((self.folder / "report.html").read_text("utf-8"))


def load(folder: PathLike) -> Result | Study | PowerCurve:
    """Opens the results folder of a run, a study or a power curve, of this release or an earlier one."""
    path = Path(folder).absolute()
    if (path / "curve.json").is_file():
        return PowerCurve(path)
    if (path / "study.json").is_file():
        return Study(path)
    if (path / "history.csv").is_file() or (path / "summary.json").is_file():
        return Result(path)
    raise InputError(f"{folder} holds no results" if path.is_dir() else f"{folder} is not a folder")
