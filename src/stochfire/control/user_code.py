"""Load a function from a user's own file, named as `FILE.py:FUNCTION`."""

import hashlib
import os
import sys
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from stochfire._support.code_digest import code_digest
from stochfire.errors import InputError


def is_reference(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def function_name(reference: str) -> str:
    return _split(reference)[1]


def load_function(reference: str) -> Callable[..., Any]:
    """Run the file, once for each version of it, and return the function."""
    path, name = _split(reference)
    module = _run(path.absolute(), path.read_bytes())
    function = getattr(module, name, None)
    if not callable(function):
        own = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(f"{path} has no function {name!r}; it defines: {', '.join(own) or 'none'}")
    return function


def user_digest(reference: str) -> str:
    """Changes with the file, the modules beside it that it imports, and the parts of stochfire they use."""
    return code_digest(_split(reference)[0], beside=True)


def describe_failure(error: BaseException) -> str:
    """One line for an exception in a user's code, with the last place outside any library that it passed."""
    folders = (Path(__file__).parents[1], sys.prefix, sys.base_prefix)
    libraries = (*(f"{folder}{os.sep}" for folder in folders), "<frozen")
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(libraries)]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    try:
        text = str(error) or ("out of memory" if isinstance(error, MemoryError) else "")
    except Exception:
        text = ""
    return f"{type(error).__name__}{': ' * bool(text)}{text}{place}"


def reraise_interrupt(error: BaseException) -> None:
    """Let Ctrl-C through as itself. Numba wraps it in a SystemError if it comes as a kernel returns."""
    cause: BaseException | None = error
    while isinstance(cause, SystemError):
        cause = cause.__cause__
    if isinstance(cause, KeyboardInterrupt):
        raise cause from None


@cache
def _run(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"stochfire_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        # Not imported: cached bytecode misses an edit that keeps the file's size within one second.
        exec(compile(source, path, "exec"), vars(module))
    except BaseException as error:
        reraise_interrupt(error)
        raise InputError(f"cannot load {path}: {describe_failure(error)}") from error
    return module


def _split(reference: str) -> tuple[Path, str]:
    file, _, name = reference.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"name your function as FILE.py:FUNCTION, not {reference!r}")
    path = Path(file).expanduser()
    if not path.is_file():
        raise InputError(f"there is no file {path}, which {reference!r} names")
    return path, name
