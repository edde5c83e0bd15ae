"""Turns a case, given as a file or as a dictionary, into what the library reads."""

import difflib
import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError
from ._hosts import Declaration
from ._modules import Module

PathLike = str | os.PathLike[str]
Case = PathLike | Mapping[str, Any]


def ready_case(name: str) -> Path:
    """The file of a ready case or study, such as "iea15mw" or "wakes.study". `wakeloom new` lists them."""
    files = {file.stem: file for file in Path(_core.__file__).with_name("configs").glob("*.yaml")}
    if name not in files:
        nearest = difflib.get_close_matches(name, files, 1, 0)
        raise InputError(f'no ready case is named "{name}"; did you mean "{nearest[0]}"?')
    return files[name]


class Source:
    """A case with its settings and its modules. The bindings read these attributes."""

    def __init__(self, case: Case, settings: Mapping[str, Any] | None, modules: Iterable[type[Module]]) -> None:
        self._classes = list(dict.fromkeys(modules))
        if isinstance(case, Mapping):
            self.file, self.text = b"", self._encoded(case, "")
        else:
            self.file, self.text = path_bytes(case), b""
        if not isinstance(settings, Mapping | None):
            raise InputError('set must map dotted keys to values, as in {"inflow.speed": 8}')
        self.settings = [f"{key}=".encode() + self._encoded(value, key) for key, value in (settings or {}).items()]
        self.modules = [Declaration(module) for module in self._classes]

    def _encoded(self, value: Any, key: str) -> bytes:
        return json.dumps(self._plain(value, key), ensure_ascii=False).encode(errors="surrogateescape")

    def _plain(self, value: Any, key: str) -> Any:
        if value is None:
            return "none"
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{key}: {value} is not a finite number")
        if isinstance(value, str | int | float):
            return value
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, type) and issubclass(value, Module):
            if value not in self._classes:
                self._classes.append(value)
            return Declaration(value).name
        if isinstance(value, Mapping) or hasattr(value, "columns"):
            return {str(name): self._plain(entry, f"{key}.{name}".lstrip(".")) for name, entry in value.items()}
        if isinstance(value, list | tuple | range):
            # pandas marks an empty cell of text with NaN or None.
            text = any(isinstance(entry, str) for entry in value)
            return ["" if text and (entry is None or entry != entry) else self._plain(entry, key) for entry in value]
        if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind in "biufUO":
            return self._plain(array.tolist(), key)
        raise InputError(f"{key}: a case cannot hold a {type(value).__name__}")


def path_bytes(path: PathLike | None) -> bytes:
    """Empty for None."""
    encoded = b"" if path is None else os.fsencode(path)
    if b"\0" in encoded or (path is not None and not encoded):
        raise InputError(f"{path!r} is not a path")
    return encoded
