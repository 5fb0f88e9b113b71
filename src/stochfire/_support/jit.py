"""Numba compilation with a cache that cannot go stale."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from numba.core import event

from stochfire._support.code_digest import code_digest
from stochfire._support.files import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def compile_seconds() -> float:
    """The time that this process has spent compiling kernels, or loading them from the cache."""
    return _compiling.duration if _compiling.done else 0.0


@cache
def _cache_dir(source_file: str) -> str:
    # Numba's own check misses edits to a callee in another file, so the folder is named after all of them.
    # Unlike cluster nodes that share a home get a folder each.
    processor = llvmlite.binding.get_host_cpu_name()
    return str(cache_folder() / "kernels" / f"{processor}-{code_digest(source_file)}")


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code on disk."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_dir(inspect.getfile(function))
    try:
        compile_ = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True)
        return cast(Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: Function, **options: bool) -> Function:
    """Compile a function that only kernels call: quicker to build, and not callable from Python."""
    register = numba.extending.register_jitable(error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, register(function))


def inline(function: Function) -> Function:
    """A helper for hot loops, which must not allocate.

    Loops vectorise only if their calls are inlined, and counting references can cost more than the work.
    """
    return helper(function, forceinline=True, _nrt=False)
