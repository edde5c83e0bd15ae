"""Checks arrays on their way into the library."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array = NDArray[np.floating[Any]]


def checked(
    values: ArrayLike, shape: tuple[int | None, ...], name: str, not_finite: type[Exception] = InputError
) -> Array:
    """Contiguous, finite doubles of this shape, in which None stands for any length."""
    try:
        given: NDArray[Any] = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if given.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, and not {values if given.ndim == 0 else given.dtype!r}")
    if given.ndim != len(shape) or any(size not in (None, found) for size, found in zip(shape, given.shape)):
        raise InputError(f"{name} must have the shape {str(shape).replace('None', 'n')}, and not {given.shape}")
    if not np.isfinite(given).all():
        raise not_finite(f"{name} is not finite")
    return np.asarray(given, dtype=np.float64, order="C")


def number(value: float, name: str, not_finite: type[Exception] = InputError) -> float:
    """Likewise for a single one."""
    return float(checked(value, (), name, not_finite))
