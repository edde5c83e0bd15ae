"""Runs cases and studies, and records their results."""

import os
import subprocess
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _core
from ._cases import Case, PathLike, Source, path_bytes
from ._errors import Diverged, InputError
from ._modules import Module
from ._results import Result, Study
from ._simulation import Stepping


class Run(Stepping):
    """A case that you step yourself, and that records what `run` does. It has the same arguments.

    Closing it before its end writes a checkpoint and the results so far.
    """

    def __init__(
        self,
        case: Case,
        set: Mapping[str, Any] | None = None,
        output: PathLike | None = None,
        *,
        overwrite: bool = False,
        restart: PathLike | None = None,
        modules: Iterable[type[Module]] = (),
        threads: int = 0,
    ) -> None:
        self._folder = None if output is None else Path(output).absolute()
        self._result: Result | None = None
        self._closed = False
        source = Source(case, set, modules)
        super().__init__(source, True, threads, path_bytes(output), overwrite, path_bytes(restart))

    def finish(self, progress: bool | None = None) -> Result:
        """Takes the remaining steps. `progress` shows a bar; by default, in a notebook or a terminal."""
        if progress is None:
            progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        bar = progress_bar(self.time, self.end_time) if progress else None
        try:
            while not self.finished:
                self._advance(0.1)
                if bar is not None:
                    bar.total = self.end_time
                    bar.update(min(self.time, self.end_time) - bar.n)
        except BaseException as error:
            self._note_checkpoint(error)
            raise
        finally:
            if bar is not None:
                bar.close()
        self._warn()
        return self.result()

    def _note_checkpoint(self, error: BaseException) -> None:
        if self._folder is None or isinstance(error, Diverged) or not hasattr(error, "add_note"):
            return
        if isinstance(error, KeyboardInterrupt):
            self._stepper.stop()
        if (time := self._stepper.checkpoint_time()) is not None:
            error.add_note(f'To go on from t = {time:.5g} s, add restart="{self._folder / "checkpoint.h5"}"')

    def result(self) -> Result:
        """Ends the run if it has not ended, and gives its results. Those of a failed run have no summary."""
        if self._result is None:
            self._stepper.stop()
            if self._folder is None:
                self._result = Result(self._stepper.files() | {"case.yaml": self._stepper.resolved_case()})
            else:
                if self._stepper.wants_report() and not self._stepper.failed():
                    _core.write_report(self._folder)
                self._result = Result(self._folder)
        return self._result

    def close(self) -> None:
        """Completes the results, which `result` still gives, and frees the rest."""
        if self._closed:
            return
        self.result()
        super().close()
        self._closed = True


def progress_bar(time: float, end: float) -> Any:
    """In simulated seconds."""
    from tqdm.auto import tqdm

    return tqdm(
        initial=time, total=end, bar_format="{l_bar}{bar}| t = {n:.4g} of {total:.4g} s [{elapsed}<{remaining}]"
    )


def run(
    case: Case,
    set: Mapping[str, Any] | None = None,
    output: PathLike | None = None,
    *,
    overwrite: bool = False,
    restart: PathLike | None = None,
    modules: Iterable[type[Module]] = (),
    threads: int = 0,
    progress: bool | None = None,
) -> Result:
    """Runs a case to its end, as `wakeloom run` does. Ctrl-C stops it with a checkpoint and the results so far.

    Args:
        case: A file, or a dictionary like one. Paths in a dictionary start from the working folder. Where a key takes
            the file of a table, it also takes a DataFrame or a dictionary of arrays; where it takes the name of a
            module, it also takes a class.
        set: Replaces dotted keys of the case, as `--set` does.
        output: The results' folder. Without one no file is written, and there are no fields or checkpoints.
        overwrite: Whether to replace the results of an earlier run.
        restart: A checkpoint to go on from.
        modules: Classes that the case names by their `name`.
        threads: By default, all cores.
        progress: Whether to show a bar; by default, in a notebook or a terminal.

    Raises:
        InputError: For a mistake in the case, before the first step.
        Diverged: If the run does. Its folder then holds the results so far.
    """
    with Run(case, set, output, overwrite=overwrite, restart=restart, modules=modules, threads=threads) as running:
        return running.finish(progress)


def study(
    file: PathLike,
    output: PathLike,
    set: Mapping[str, Any] | None = None,
    *,
    overwrite: bool = False,
    threads: int = 0,
) -> Study:
    """Runs a study, as `wakeloom study` does. The table tells of runs that have failed.

    Each run is a process of its own, so modules in Python have to be in a file that the case names under `plugins`.
    """
    source = Source(file, set, ())
    if source.modules:
        raise InputError("a study cannot take a class; put it in a file, and name that under the case's plugins")
    words = [b"study", source.file, b"--output", path_bytes(output), *(b"--set=" + each for each in source.settings)]
    words += [b"--overwrite"] * overwrite + [b"--threads=%d" % threads] * (threads != 0)
    summary = Path(output).absolute() / "study.json"
    before = summary.stat().st_mtime_ns if summary.exists() else None
    done = subprocess.run([os.fsencode(sys.executable), b"-m", b"wakeloom", *words], stderr=subprocess.PIPE)
    messages = done.stderr.decode(errors="backslashreplace")
    if done.returncode == 2:
        raise InputError(messages.strip())
    if not summary.exists() or summary.stat().st_mtime_ns == before:
        raise RuntimeError(messages.strip() or f"the study ended with the status {done.returncode}")
    print(messages, end="", file=sys.stderr)
    return Study(summary.parent)
