"""Where the workflow's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
HOME = PACKAGE / "_workflow" if (PACKAGE / "_workflow" / "Snakefile").exists() else PACKAGE.parents[1]
"""Holds the Snakefile, the profiles and results/published/: in the installed package, or a checkout."""
SNAKEFILE = str(HOME / "Snakefile")
