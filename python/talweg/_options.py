"""The program's options as keywords."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._result import Progress


class Options(TypedDict, total=False):
    """The keywords of `solve`, `lstsq` and `minimize`. None chooses the default."""

    method: str | None
    device: str | None
    threads: int | None
    rtol: float | None
    atol: float | None
    max_iter: int | None
    time_limit: float | None
    precond: Any
    stop: str | None
    line_search: str | None
    c1: float | None
    c2: float | None
    restart: int | None
    memory: int | None
    phi: float | None
    lambda_min: float | None
    align_abs: float | None
    align_rel: float | None
    history: bool | None
    monitor: Callable[[Progress], object] | None
    callback: Callable[[NDArray[np.float64]], object] | None


_C_NAMES = {"max_iter": "max_iterations", "history": "keep_history"}
_COUNTS = ("threads", "max_iter", "restart", "memory")


def to_c_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set, by their names in talweg_options. The library checks the rest."""
    known = Options.__annotations__
    fields: dict[str, Any] = {"keep_history": True}
    for name, value in options.items():
        if name not in known:
            raise TypeError(f"there is no option {name!r}; there are {', '.join(known)}")
        if value is None:
            continue
        if isinstance(value, numbers.Real) and value < 0:  # in C, -1 would ask for the default
            raise ValueError(f"{name} is {value}; it must not be negative")
        if name in _COUNTS and isinstance(value, float) and value.is_integer():
            value = int(value)
        if name in ("monitor", "callback") and not callable(value):
            raise TypeError(f"{name} must be callable, not {type(value).__name__}")
        fields[_C_NAMES.get(name, name)] = value
    stop = fields.pop("stop", "gradient")
    if stop not in ("gradient", "mean"):
        raise ValueError(f"stop is {stop!r}; it must be 'gradient' or 'mean'")
    fields["stop_on_mean"] = stop == "mean"
    return fields
