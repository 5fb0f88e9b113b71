"""Work out, from the first rows of a table, how to read all of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from stochfire.errors import InputError
from stochfire.networks.read.cells import (
    NUMBERS,
    Kind,
    cells_at,
    column_kind,
    kind_of,
    marked_pairs,
    names_attribute,
    names_nodes,
    names_weight,
    role_pairs,
    words,
)
from stochfire.networks.read.opening import TextFile
from stochfire.networks.read.options import Column, ReadOptions
from stochfire.networks.read.recognise.table import (
    SAMPLE_ROWS,
    Preamble,
    common_width,
    detect_dialect,
    find_top,
    read_preamble,
)
from stochfire.networks.read.rows import SPACE, Dialect, RowReader

_UNIT = re.compile(r"-?|[(\[]\D*[)\]]")

Table = Sequence[Sequence[str]]

# Two columns of labels share at least this part of their values.
_SHARED = 0.2


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    preamble: Preamble
    skip: int
    """The number of rows above the edges."""
    ends: list[int]
    header: list[str]
    width: int
    """The usual number of cells in a row."""
    allow_short: bool
    allow_long: bool
    notes: list[str]
    value: int | None


def find_layout(text: TextFile, options: ReadOptions) -> tuple[RowReader, Layout]:
    preamble, dialect = read_preamble(text.head), detect_dialect(text.head, options.delimiter)
    reader = RowReader(text, dialect)
    if (batch := reader.first) is None:
        raise InputError("there are no edges in it, only comments or blank rows")
    sample = batch[:SAMPLE_ROWS].to_lists()
    top = find_top(batch, sample, options)
    header = sample[top.titles] if top.header else []
    body = [row for row in sample[top.rows :] if row != header]
    if not body:
        raise InputError("there is a header, but no edges below it")
    notes = []
    if top.titles:
        notes.append(f"{top.titles} title line{'s' * (top.titles > 1)} skipped")
    if top.header and not options.header and not role_pairs(header):
        notes.append(f"line {batch.lines[top.titles]} read as a header ({', '.join(header[:4])})")
    if top.guessed:
        notes.append(f"line {batch.lines[top.titles]} read as an edge (--header skips it)")
    units = top.header and len(body) > 1 and _are_units(body[0], body[1:])
    if units:
        body = body[1:]
        notes.append(f"units on line {batch.lines[top.rows]} skipped")

    width, widest = common_width(body), max(map(len, body))
    # R leaves its row names without a heading, so the names of a header that is too short may be shifted.
    shifted = 0 < len(header) < min(map(len, body))
    names = [] if shifted else header
    width = len(names) or width
    if not header:
        commented = preamble.names(dialect, width)
        asked = any(str(name) in commented for name in options.columns or () if not str(name).isdigit())
        names = commented if asked or role_pairs(commented) or marked_pairs(commented) else []
    if options.columns:
        ends = find_columns(options.columns, names, max(width, widest), "--columns")
    else:
        _refuse_split_labels(body, dialect, bool(names))
        ends = [0, 1] if preamble.konect else choose_columns(names, body, width)

    # A row of another length may be an adjacency list, or hold a label with the delimiter in it.
    weighted = widest == 3 and column_kind(cells_at(body, 2)) is Kind.FRACTION
    trusted = bool(options.columns) or preamble.konect or weighted
    tabular = bool(header) and not shifted and dialect.delimiter != SPACE
    padded = bool((batch.widths[top.rows :] == batch.widths[-1]).all()) and dialect.delimiter != SPACE
    if padded and not names:
        width = widest
    value = None
    if options.value_column is None:
        notes += column_notes(ends, names, body, max(width, widest))
    else:
        (value,) = find_columns([options.value_column], names, max(width, widest), options.value_flag)
    return reader, Layout(
        dialect,
        preamble,
        top.rows + units,
        ends,
        header,
        width,
        trusted or tabular,
        trusted and not tabular,
        notes,
        value,
    )


def _are_units(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row holds only blanks, dashes and words in brackets, and the edges below it do not."""
    return all(map(_UNIT.fullmatch, row)) and not any(_UNIT.fullmatch(other[0]) for other in below if other)


def _refuse_split_labels(body: list[list[str]], dialect: Dialect, named: bool) -> None:
    """Refuse rows like `(0, 1) (0, 2)` or `Ann Lee Bob Ray`, whose first two cells are half a label."""
    bracketed = all(re.fullmatch(r"[(\[][^)\]]*", cell) for cell in cells_at(body, 0))
    words = all(column_kind(cells_at(body, i)) is Kind.WORD for i in range(4))
    if bracketed or (words and dialect.delimiter == SPACE and not named):
        raise InputError(
            f"the labels seem to hold the delimiter ({', '.join(map(repr, body[0][:6]))}): put them in "
            "double quotes. If they do not, pick the ends of the edges with --columns"
        )


def find_columns(wanted: Sequence[Column], names: Sequence[str], width: int, option: str) -> list[int]:
    """The positions, from 0, of columns given by name or by position from 1. Names come first."""
    texts = [str(item) for item in wanted]
    by_name = all(text in names for text in texts)
    found = []
    for text in texts:
        matches = [i for i, name in enumerate(names) if name == text]
        matches = matches or [i for i, name in enumerate(names) if name.casefold() == text.casefold()]
        if text.isdecimal() and not by_name:
            matches = [int(text) - 1] if 1 <= int(text) <= width else []
        if len(matches) != 1:
            listed = f"the columns are {', '.join(map(repr, names[:20]))}" if names else "there is no header"
            problem = "several columns are called" if matches else "there is no column"
            raise InputError(f"{option}: {problem} {text!r}; {listed}, and positions run from 1 to {width}")
        found.append(matches[0])
    if len(set(found)) < len(found):
        raise InputError(f"{option} names the same column twice")
    return found


def choose_columns(names: Sequence[str], sample: Table, width: int) -> list[int]:
    """The columns whose names say so, or else the first two unless something speaks against them."""
    if _is_matrix(sample, width):
        raise InputError(
            "this looks like an adjacency matrix: write it as one edge a row, or as Matrix Market. "
            "If it is a list of edges, pick their ends with --columns"
        )
    pairs = role_pairs(names) or marked_pairs(names)
    if pairs and role_pairs(names) and (len(pairs) == 1 or pairs[0] == (0, 1)):
        return list(pairs[0])
    filled = [i for i in range(width) if any(cells_at(sample, i)) or any(names[i : i + 1])]
    if len(filled) < 2:
        return [0, 1]
    if len(pairs) == 1 and not any(name.isdecimal() for name in names):
        others = [i for i in filled if i not in pairs[0] and i < pairs[0][1]]
        stem = set(words(names[pairs[0][0]])) & set(words(names[pairs[0][1]]))
        if names_nodes(" ".join(stem)) or (
            all(names_attribute(names[i]) for i in others) and not _are_bare(names, pairs[0], others)
        ):
            return list(pairs[0])
    first = filled[:3]
    titles = [names[i] for i in first] if len(names) > first[-1] else []
    doubt = _doubt(titles, [cells_at(sample, i) for i in first])
    if doubt:
        shown = ", ".join(names[:8] or sample[0][:8])
        raise InputError(
            f"cannot tell which columns of ({shown}) hold the ends of the edges, because {doubt}: "
            "pick them with --columns, by name or position, as in --columns 2,3 or --columns 1,2"
        )
    return first[:2]


def _are_bare(names: Sequence[str], pair: tuple[int, int], others: list[int]) -> bool:
    """x and y after other columns may be coordinates."""
    return bool(others) and {names[i].lower() for i in pair} == {"x", "y"}


def column_notes(ends: Sequence[int], names: Sequence[str], sample: Table, width: int) -> list[str]:
    """Say which columns were read and which were ignored, if there was a choice."""
    rest = [i for i in range(width) if i not in ends and any(cells_at(sample, i))]
    if not rest:
        return []
    titles = [names[i] if i < len(names) and names[i] else str(i + 1) for i in range(width)]
    weights = any(names_weight(titles[i]) for i in rest) or (
        not names and rest[0] == 2 and column_kind(cells_at(sample, 2)) in NUMBERS
    )
    ignored = ", ".join(titles[i] for i in rest[:5]) + ", ..." * (len(rest) > 5)
    what = "other data"
    if weights:
        what = "weights or other data" if not names else "weights and other data" if rest[1:] else "weights"
    return [
        f"edges from columns {titles[ends[0]]} and {titles[ends[1]]}",
        f"{what} ignored (column{'s' * (len(rest) > 1)} {ignored})",
    ]


def _doubt(names: Sequence[str], columns: list[list[str]]) -> str | None:
    """Why the first two of the first two or three columns may not be the ends."""
    kinds = [column_kind(cells) for cells in columns]
    if len(columns) == 2:
        for name, kind, cells in zip(names, kinds, columns, strict=False):
            measured = names_weight(name) or kind in (Kind.TIME, Kind.FRACTION) or _is_row_index(cells)
            if names_attribute(name) and measured:
                return "one of the two looks like a time, a weight or a row index"
        return None
    for place, name, kind in zip(("first", "second"), [*names, "id", "id"], kinds, strict=False):
        if not name:
            return f"the {place} has no name, like a row index"
        if names_attribute(name) or kind in (Kind.TIME, Kind.FRACTION):
            return f"the {place} looks like a time, a weight or a row index"
    if kinds[2] in (Kind.TIME, Kind.FRACTION) or (names and names_attribute(names[2])):
        return None
    first, second, third = columns
    numeric = [kind is Kind.INTEGER for kind in kinds]
    if numeric[1] and numeric[0] and not numeric[2]:
        return None
    # The edges of a path or a ring count up like a row index.
    walk = _is_walk(first, second) and not _is_walk(second, third)
    if _is_row_index(first) and set(third) != {"1"} and not walk:
        return "the first looks like a row index"
    if numeric[0] != numeric[1]:
        return "only one of the first two holds numbers, which may be times"
    if walk and len(first) > 2:
        return None
    if all(numeric) and _look_like_times(first, second, third):
        return "the first looks like a time"
    if _others_match_better(first, second, third):
        return (
            "the third holds the same values as another, so that one of the first two may be a time or a type"
        )
    return None


def _is_row_index(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _is_walk(sources: list[str], targets: list[str]) -> bool:
    """Whether every edge starts where the one before it ends."""
    return sources[1:] == targets[:-1]


def _numbers(cells: list[str]) -> list[float]:
    return [float(cell) for cell in cells if kind_of(cell) is Kind.INTEGER] or [0.0]


def _look_like_times(first: list[str], second: list[str], third: list[str]) -> bool:
    times, left, right = _numbers(first), _numbers(second), _numbers(third)
    if min(times) > 4 * max(*left, *right, 2):
        return True
    apart = min(times) > max(left) or max(times) < min(left)
    interleaved = min(right) <= max(left) and min(left) <= max(right) and min(right) >= min(left) / 2
    return apart and interleaved and len(set(times)) > 1 and len(set(right)) > 1


def _others_match_better(first: list[str], second: list[str], third: list[str]) -> bool:
    """Whether the third column goes with the first or the second better than those go together."""
    if set(third) <= {"", "1", "-1", "0"}:
        return False
    ours, rival = _overlap(first, second), _overlap(second, third)
    if ours == 0 and ((rival > 0 and len(set(first)) > 1) or _overlap(first, third) >= _SHARED):
        return True
    if rival < _SHARED:
        return False
    if rival > 4 * ours:
        return True
    # An ordinary list has each edge once, often with the lower label first.
    edges = list(zip(_numbers(first), _numbers(second), strict=False))
    if ours >= _SHARED and len(set(edges)) == len(first) and all(a < b for a, b in edges):
        return False
    # Steps 1, 2, 3 look like labels too. They come in order, and nobody is in contact with themselves.
    steps = list(pairwise(_numbers(first)))
    ordered = len(steps) > 0 and (all(a <= b for a, b in steps) or all(a >= b for a, b in steps))
    loops, rival_loops = _loops(first, second), _loops(second, third)
    return ordered and (rival_loops < loops or (rival_loops == loops and rival > ours))


def _overlap(left: list[str], right: list[str]) -> float:
    return len(set(left) & set(right)) / len(set(left) | set(right))


def _loops(left: list[str], right: list[str]) -> int:
    return sum(a == b for a, b in zip(left, right, strict=True))


def _is_matrix(sample: Table, width: int) -> bool:
    """Whether the rows are a square of numbers, perhaps with labels in front, as adjacency would give."""
    for labelled in (0, 1):
        size = width - labelled
        rows = [row[labelled:] for row in sample[:50]]
        if size < 3 or not (len(sample) == size or 1000 < len(sample) < size):
            continue
        if all(len(row) == size and all(kind_of(cell) in NUMBERS for cell in row[:50]) for row in rows):
            zeros = [[not cell.strip("0.,e+") for cell in row[:50]] for row in rows]
            binary = all(cell in ("0", "1", "0.0", "1.0") for row in rows for cell in row)
            if binary or all(zeros[i][i] for i in range(len(rows))):
                return True
    return False
