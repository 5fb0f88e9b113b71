"""`stochfire reproduce`"""

import os
import subprocess
import sys
from pathlib import Path

import click

from stochfire._support.files import cache_folder, is_writable
from stochfire.errors import InputError


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("target", type=click.Choice(["demo", "paper", "study"]))
@click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    help="Work here, and write to results/ in it. By default, the current folder.",
)
@click.argument("snakemake_arguments", nargs=-1, type=click.UNPROCESSED)
def reproduce(target: str, folder: Path, snakemake_arguments: tuple[str, ...]) -> None:
    """Run the packaged workflow. Arguments after -- go to Snakemake."""
    if not is_writable(folder):
        raise InputError(f"cannot write to the folder {folder}")
    home = _workflow_folder()
    arguments = [_packaged_profile(argument, home) for argument in snakemake_arguments]
    command = [sys.executable, "-m", "snakemake", target, "--snakefile", str(home / "Snakefile")]
    command += ["--directory", str(folder.absolute()), *arguments]
    status = subprocess.call(command, env=_environment(folder.absolute()))
    raise SystemExit(status if status >= 0 else 128 - status)


def _workflow_folder() -> Path:
    """In the installed package, or at the root of a checkout."""
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow" / "Snakefile").exists() else package.parents[1]


def _packaged_profile(argument: str, home: Path) -> str:
    """Let `--profile profiles/slurm` work outside a checkout."""
    packaged = argument.startswith("profiles/") and not Path(argument).exists() and (home / argument).is_dir()
    return str(home / argument) if packaged else argument


def _environment(folder: Path) -> dict[str, str]:
    """Give Snakemake, Matplotlib and Numba caches that they can write, and keep the data folder in reach."""
    environment = dict(os.environ)
    if not is_writable(Path(environment.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())):
        cache = folder / ".snakemake" / "cache"
        environment |= {"XDG_CACHE_HOME": str(cache), "MPLCONFIGDIR": str(cache / "matplotlib")}
    else:
        environment["STOCHFIRE_CACHE"] = str(cache_folder())
    if data := environment.get("STOCHFIRE_DATA"):
        environment["STOCHFIRE_DATA"] = str(Path(data).expanduser().absolute())
    return environment
