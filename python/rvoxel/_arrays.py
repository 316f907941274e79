"""Checks the arrays and stamps that a caller gives."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._messages import InputError


def numbers(name: str, values: ArrayLike, kinds: str = "fiu") -> NDArray[Any]:
    """`kinds` are NumPy's letters for the types that may come."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array, as its rows differ in length") from error
    if array.dtype.kind not in kinds:
        wanted = {"f": "floats", "iu": "integers"}.get(kinds, "numbers")
        raise TypeError(f"{name} must hold {wanted}, not {array.dtype}")
    if isinstance(values, np.ma.MaskedArray) and np.ma.getmaskarray(values).any():
        raise InputError(f"{name} has masked values; leave them out")
    return array


def nanoseconds(time_ns: int) -> int:
    try:
        whole = operator.index(time_ns)
    except TypeError:
        raise TypeError(
            f"time_ns must be an integer, not {type(time_ns).__name__}; "
            "from seconds, give round(seconds * 1e9)"
        ) from None
    if abs(whole) >= 2**62:
        raise InputError(f"time_ns is {whole}, which is too large for nanoseconds")
    return whole
