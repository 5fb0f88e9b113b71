"""What every command does about Ctrl-C, repeated options, notices, lack of memory and code that exits."""

import atexit
import gc
import io
import logging
import os
import re
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from stochfire.cli.output import notice

# How libraries report a failed allocation when they raise no MemoryError.
_NO_MEMORY = re.compile(
    "failed to map segment|cannot allocate|start new thread|bad_alloc|out of memory", re.I
)

_LOOKAHEAD = "--trajectories --depth --intercept --stop-rate --slope"
# Why a command lacks options that others have.
_LACKING = {
    "sweep": {"--draw": "it has many arms: draw a run of one with simulate"},
    "plan": {"--initial": "it advises on a known state: give --infected or --infected-file"},
    "contain": {f"--budget {_LOOKAHEAD}": "it searches the constant budgets, which do not look ahead"},
    "floor": {
        "--p": "the floor is the same for every p",
        "--stockpile": "the doses of a whole run are its --doses",
        f"--policy --budget {_LOOKAHEAD}": "the floor holds for every policy and every rate of doses",
    },
    "solve": {
        "--initial": "it solves one known state: give --infected or --infected-file",
        "--stockpile": "its solvers do not count the doses left: try floor, or simulate",
        "--runs --seed": "its answer is exact, and it draws nothing",
        _LOOKAHEAD: "its budget is constant, and does not look ahead",
    },
}


def why_lacking(command: str | None, option: str) -> str | None:
    """Why a command lacks an option of `simulate`, for which a guess at a misspelling would be no help."""
    reasons = {
        "--jobs": "it works in one process",
        "--out": "it writes no files: keep what --json prints",
        "--history --draw": "it keeps no runs: use simulate",
    }
    if command in _LACKING:
        for options, reason in (_LACKING[command] | reasons).items():
            if option in options.split():
                return f"{command} takes no {option}, as {reason}"
    return None


def take_over_process() -> None:
    """Make the settings that suit the program, and that a library must leave to its host."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # Python would act on Ctrl-C only when a kernel or a solver returns.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the output's encoding lacks must not cost the whole result.
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            # Arrow's allocator reserves a gigabyte, and OpenBLAS never gives up on its threads' buffers.
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or pydantic reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Searching the libraries for cycles at exit takes longer than a small simulation.
    atexit.register(gc.freeze)


def note_repeats(command: click.Command, context: click.Context, arguments: Sequence[str]) -> None:
    """Say which options that take one value are given more than once."""
    context = click.Context(command, context, resilient_parsing=True, **command.context_settings)
    values, rest, order = command.make_parser(context).parse_args(list(arguments))
    for option, count in Counter(order).items():
        if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.count):
            names = "/".join(option.opts + option.secondary_opts)
            last = "" if option.is_flag else f", {values.get(option.name or '')},"
            notice(f"{names} is given {count} times: only the last{last} counts")
    if isinstance(command, click.Group) and rest and (inner := command.get_command(context, rest[0])):
        note_repeats(inner, context, rest[1:])


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            notice(message)


@contextmanager
def starting_up() -> Iterator[None]:
    """Pause the garbage collector, for which importing the libraries is much work and no garbage."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            # This makes all objects old, so that the next collections pass them by.
            gc.freeze()
            gc.unfreeze()
            gc.enable()


@contextmanager
def showing_notices() -> Iterator[None]:
    """Print once each thing that the library logs."""
    logger, handler = logging.getLogger("stochfire"), _Notices()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def is_lack_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    found = isinstance(error, MemoryError) or bool(_NO_MEMORY.search(str(error)))
    return found or is_lack_of_memory(error.__cause__ or error.__context__)


def names_user_code(arguments: Sequence[str]) -> bool:
    """Whether an argument looks like FILE.py:FUNCTION."""
    return any(":" in argument and argument.rpartition(":")[2].isidentifier() for argument in arguments)


def supervised(run: Callable[[], object]) -> None:
    """Run a command in a child process, and exit with its status only if it got to its end.

    `os._exit(0)` or a crash in a user's code cannot be caught in the process that it ends.
    """
    import mmap

    from stochfire._support.processes import describe_end, die_with

    finished, parent = mmap.mmap(-1, 1), os.getpid()
    if not (child := os.fork()):
        die_with(parent)
        try:
            run()
        finally:
            finished[0] = 1
        return
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: os.kill(child, signal.SIGINT))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == -signal.SIGINT:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    if status < 0 or not finished[0]:
        notice(f"Error: {describe_end('the command', status)}")
        status = 2
    sys.exit(status)
