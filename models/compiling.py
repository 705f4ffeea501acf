"""Numba's decorator for the layout and dispatch kernels: cached, free of the interpreter lock, and typed."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: bool) -> Callable[[Function], Function]:
    return cast("Callable[[Function], Function]", njit(cache=True, nogil=True, error_model="numpy", **options))
