"""A module's attributes as JSON. Unlike a pickle, a checkpoint that holds this can run no code."""

import base64
import json
from collections import deque
from typing import Any

import numpy as np

from ._errors import InputError

GENERATORS = {
    kind.__name__: kind
    for kind in (np.random.PCG64, np.random.PCG64DXSM, np.random.MT19937, np.random.Philox, np.random.SFC64)
}


def to_text(attributes: dict[str, Any], module: str) -> str:
    """Floats keep all their bits."""
    packed = {}
    for name, value in attributes.items():
        try:
            packed[name] = pack(value)
        except TypeError as error:
            raise InputError(
                f"{module}: a checkpoint cannot hold the {error} in its attribute {name}; "
                f"if that never changes during a run, name it _{name}"
            ) from None
    return json.dumps(packed)


def from_text(text: str) -> dict[str, Any]:
    """The inverse."""
    return {name: unpack(value) for name, value in json.loads(text).items()}


def pack(value: Any) -> Any:
    """Whatever JSON lacks becomes a list that starts with its kind."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind in (list, tuple):
        return [kind.__name__, [pack(entry) for entry in value]]
    if kind is deque:
        return ["deque", [pack(entry) for entry in value], value.maxlen]
    if kind is dict:
        return ["dict", [[pack(key), pack(entry)] for key, entry in value.items()]]
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in "biufcU":
        data = base64.b64encode(value.tobytes()).decode()
        return ["array" if kind is np.ndarray else "scalar", data, value.dtype.str, value.shape]
    if kind is np.random.Generator and type(value.bit_generator) in GENERATORS.values():
        return ["generator", pack(value.bit_generator.state)]
    raise TypeError(kind.__name__)


def unpack(value: Any) -> Any:
    """The inverse."""
    match value:
        case ["list", entries]:
            return [unpack(entry) for entry in entries]
        case ["tuple", entries]:
            return tuple(unpack(entry) for entry in entries)
        case ["deque", entries, longest]:
            return deque((unpack(entry) for entry in entries), longest)
        case ["dict", entries]:
            return {unpack(key): unpack(entry) for key, entry in entries}
        case ["array" | "scalar" as kind, data, dtype, shape]:
            array = np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()
            return array if kind == "array" else array[()]
        case ["generator", packed]:
            state = unpack(packed)
            source = GENERATORS[state["bit_generator"]]()
            source.state = state
            return np.random.Generator(source)
    return value
