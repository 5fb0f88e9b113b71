"""The front page of `snakemake --report`: figures, tables, settings and run times, as HTML."""

import base64
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from importlib import import_module
from pathlib import Path

from stochfire._support.parquet import read_parquet
from stochfire.pipeline.job import costs_in

# Snakemake gives its description a narrow column beside the rule graph; this puts the graph underneath.
_STYLE = """<style>
div:has(> div > div > div > #stochfire) {
  flex-direction: column; align-self: flex-start; min-width: 0; padding: 1rem 2rem;
}
div:has(> div > div > #stochfire), div:has(> div > #stochfire) { max-width: 70rem !important; width: 100%; }
#stochfire img { zoom: 0.6; max-width: 100%; margin: 0; }
#stochfire table { width: auto; margin: 0.5rem 0; }
#stochfire td, #stochfire th { padding: 0.2rem 0.6rem; vertical-align: top; }
#stochfire .scroll { overflow-x: auto; }
#stochfire .right { text-align: right; }
</style>"""
_FIRST = ("figure7", "summary", "differences")  # the experiment's own results


def overview(products: Sequence[Path], logs: Iterable[tuple[str, Path]]) -> str:
    """`products` are figures (.png) and tables (.csv) under results/, and `logs` each job's rule and log."""
    parts = ["<h1>The Stochastic Firefighter Problem</h1>"]
    for experiment in sorted({product.parts[1] for product in products}):
        own = sorted((product for product in products if product.parts[1] == experiment), key=_place)
        parts.append(f"<h2>Results: {escape(experiment)}</h2>")
        parts += [f"<h3>{escape(_title(path))}</h3>{_content(path)}{caption_html(path)}" for path in own]
        parts += _settings(Path(*own[0].parts[:2]))
    # In many lines, here and below: docutils drops a document that has one of over 10,000 characters.
    return "\n".join([_STYLE, '<div id="stochfire">', *parts, *_run_times(logs), "</div>"])


def caption_html(product: Path) -> str:
    if product.suffix == ".csv":
        caption = _unescaped(_markdown_lines(product)[-1])
    else:
        package = "study" if product.parts[1] == "study" else "paper"
        caption = import_module(f"stochfire.{package}.{product.stem}").CAPTION
    return f"<p>{escape(caption)}</p>"


def _title(product: Path) -> str:
    return re.sub(r"(\d+)$", r" \1", product.stem).capitalize()


def _place(product: Path) -> tuple[int, bool, str]:
    rank = _FIRST.index(product.stem) if product.stem in _FIRST else len(_FIRST)
    return rank, product.suffix != ".png", product.stem


def _content(product: Path) -> str:
    if product.suffix == ".png":
        data = base64.encodebytes(product.read_bytes()).decode()
        return f'<img alt="{escape(_title(product))}" src="data:image/png;base64,{data}">'
    # Every bar in a cell is escaped, so none has a space before it.
    header, rule, *rows = (line[2:-2].split(" | ") for line in _markdown_lines(product)[:-2])
    cells = ([_unescaped(cell) for cell in row] for row in (header, *rows))
    return _table(*cells, right=[mark.endswith(":") for mark in rule])


def _markdown_lines(table: Path) -> list[str]:
    """The table as it is laid out for reading, an empty line, and its caption."""
    return Path(*table.parts[:2], "tables", f"{table.stem}.md").read_text(encoding="utf-8").splitlines()


def _unescaped(markdown: str) -> str:
    return re.sub(r"\\(.)", r"\1", markdown)


def _table(header: Sequence[object], *rows: Sequence[object], right: Sequence[bool] = ()) -> str:
    def line(tag: str, row: Sequence[object]) -> str:
        styles = (' class="right"' if is_right else "" for is_right in right or [False] * len(row))
        cells = (
            f"<{tag}{style}>{escape(str(cell))}</{tag}>" for style, cell in zip(styles, row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    body = "".join(line("td", row) for row in rows)
    return (
        f'<div class="scroll"><table><thead>{line("th", header)}</thead><tbody>{body}</tbody></table></div>'
    )


def _settings(folder: Path) -> list[str]:
    """As the results record them, which today's config may not match."""
    file = next(path for path in (folder / "summary.parquet", *folder.glob("findings/*")) if _is_table(path))
    metadata = read_parquet(file)[1]
    values: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for arm in metadata["settings"]:
        for key, value in (arm | arm["scenario"]).items():
            if key not in ("scenario", "network", "group"):
                values[key][arm["network"]]["none" if value is None else str(value)] = None
    networks = list(values["budget"])
    rows = ([key, *(", ".join(own[network]) for network in networks)] for key, own in values.items())
    versions = ", ".join(f"{name} {version}" for name, version in metadata["versions"].items())
    return ["<h3>Settings</h3>", _table(["Setting", *networks], *rows), f"<p>{escape(versions)}.</p>"]


def _is_table(path: Path) -> bool:
    return path.suffix == ".parquet" and path.is_file()


def _run_times(logs: Iterable[tuple[str, Path]]) -> list[str]:
    by_rule = defaultdict(list)
    for rule, log in logs:
        if costs := costs_in(log):
            by_rule[rule].append(costs)
    seconds = ("start_up_cpu_seconds", "work_cpu_seconds", "work_wall_seconds", "compile_seconds")
    rows = (
        [
            rule,
            len(jobs),
            *(f"{sum(job[key] for job in jobs):,.1f}" for key in seconds),
            f"{max(job['peak_memory_mb'] for job in jobs):,.0f}",
        ]
        for rule, jobs in sorted(by_rule.items())
    )
    header = [
        "Rule",
        "Jobs",
        "Start-up, CPU s",
        "Work, CPU s",
        "Work, wall s",
        "Of it compiling",
        "Largest job, MB",
    ]
    table = _table(header, *rows, right=[False, *[True] * 6])
    return ["<h2>Run times</h2>", table, "<p>Seconds are summed over a rule's jobs, from their logs.</p>"]
