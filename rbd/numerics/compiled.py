"""The one way in which a loop is compiled. Import a module that uses it only when it is needed."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast("Function", numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is nowhere to keep the cache
        return cast("Function", numba.njit(**options)(function))


def allocation_free(function: Function) -> Function:
    """For a function that allocates nothing: counting references would take most of its time.

    Numba's cache watches one file, but helpers lie in others, so their folder is in its name.
    """
    sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, sources))):x}"
    return compiled(function, _nrt=False, no_cfunc_wrapper=True)


def subroutine(function: Function, **options: Any) -> Function:
    """As ``allocation_free``, for one that only compiled code calls, and is cached with."""
    options |= {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast("Function", numba.njit(error_model="numpy", **options)(function))


def inlined(function: Function) -> Function:
    return subroutine(function, forceinline=True)
