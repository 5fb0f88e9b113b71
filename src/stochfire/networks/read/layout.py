"""Work out, from the first rows of an edge list, how to read all of them."""

import re
from dataclasses import dataclass

from stochfire.errors import InputError
from stochfire.networks.read.cells import Kind, cells_at, column_kind
from stochfire.networks.read.columns import choose_columns, column_notes, find_columns
from stochfire.networks.read.dialect import SPACE, Dialect
from stochfire.networks.read.header import SAMPLE_ROWS, common_width, find_top
from stochfire.networks.read.names import marked_pairs, role_pairs
from stochfire.networks.read.options import ReadOptions
from stochfire.networks.read.preamble import Preamble
from stochfire.networks.read.rows import Rows

_UNIT = re.compile(r"-?|[(\[]\D*[)\]]")


@dataclass(frozen=True)
class Layout:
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


def find_layout(batch: Rows, dialect: Dialect, preamble: Preamble, options: ReadOptions) -> Layout:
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
    return Layout(
        top.rows + units, ends, header, width, trusted or tabular, trusted and not tabular, notes, value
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
