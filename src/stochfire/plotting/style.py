"""The look that all figures share, and how they are saved."""

import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stochfire._support.files import atomic_path

PAGE_WIDTH = 7.0  # inches: two journal columns

# The paper's green, red and blue, in shades that colour-blind readers can tell apart.
GREEN, RED, BLUE = "#009E73", "#D5381E", "#0072B2"
ORANGE, PURPLE, SKY, GREY = "#E69F00", "#AA4499", "#56B4E9", "#666666"

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 200,
}
# For the characters of a user's titles that the bundled font lacks; those that are installed are used.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi Zen Hei")


def new_figure(height: float, width: float = PAGE_WIDTH) -> Figure:
    """An empty figure in the project's style; sizes are in inches."""
    installed = font_manager.get_font_names()
    fonts = ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in installed)]
    matplotlib.rcParams.update(_STYLE | {"font.family": fonts})
    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """A user's text, wrapped to a panel's width and safe from being read as mathematics."""
    return textwrap.fill(text, 44).replace("$", r"\$")


def plain_scale(axes: Axes, which: str, intervals: int = 6) -> None:
    """Whole-number ticks with thousands separators on the "x" or "y" axis."""
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(ticker.MaxNLocator(intervals, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter("{x:,.0f}")


def log_scale(axes: Axes, which: str) -> None:
    """A logarithmic "x" or "y" axis with plain numbers, as densely labelled as its range allows."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    mantissas = (1, 2, 5) if high < 30 * low else (1, 3) if high < 300 * low else (1,)
    axis.set_major_locator(ticker.MaxNLocator(4) if high < 6 * low else ticker.LogLocator(subs=mantissas))
    axis.set_major_formatter("{x:,.0f}")
    axis.set_minor_locator(ticker.NullLocator())


def shared_legend(figure: Figure, columns: int) -> None:
    """One legend under the figure, from its first panel."""
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def save_figure(figure: Figure, paths: Iterable[str | Path]) -> None:
    """Save atomically in the format of each path's suffix, without dates, so that reruns give equal files."""
    for path in map(Path, paths):
        undated = {"CreationDate": None} if path.suffix == ".pdf" else None
        with atomic_path(path) as partial:
            figure.savefig(partial, format=path.suffix[1:], metadata=undated)
