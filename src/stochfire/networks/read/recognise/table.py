"""What stands above the data of a text table, and how its columns are separated."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.read.cells import (
    MISSING,
    NUMBERS,
    Kind,
    cells_at,
    column_kind,
    declared_count,
    is_count,
    kind_of,
    marked_pairs,
    names_attribute,
    names_contacts,
    names_infector,
    names_nodes,
    numbered_series,
    role_pairs,
    words,
)
from stochfire.networks.read.options import ReadOptions
from stochfire.networks.read.rows import ANY_COMMENT, SPACE, SURE_COMMENT, Dialect, Rows

_REMARK = r"[ \t]+(\{('.*)?\}|#( .*)?)[ \t]*$"

_CANDIDATES = "\t,;|"
_TWO_INTEGERS = re.compile(r"\s*\d+\s+\d+(\s|$)")
_TWO_NUMBERS = re.compile(r"\s*\d+[\s,;|]+(\d+|NA|NaN|NULL)([\s,;|]|$)")
_SAMPLE_LINES = 500

_KONECT = re.compile(r"% *(sym|asym|bip)[ \t]+(\w+)[ \t]*(?:\n% *(\d+)[ \t]+(\d+)[ \t]+(\d+)[ \t]*$)?", re.M)
_SNAP_SIZE = re.compile(r"^# *Nodes: *(\d+)\s+Edges: *(\d+)", re.M)
_SNAP_DIRECTION = re.compile(r"^# *(Directed|Undirected) graph", re.M)

SAMPLE_ROWS = 3000
MAX_TITLE_ROWS = 30


def detect_dialect(head: Sequence[str], delimiter: str | None, hint: str = "--delimiter") -> Dialect:
    """The dialect of the table that starts with these lines. `hint` is the way out of an ambiguity."""
    # NetworkX starts a file with the command that wrote it, with no space after the #.
    stamped = len(head) > 1 and head[0].startswith("#") and head[1].startswith("# GMT ")
    head = head[stamped:]
    filled = (line for line in head if line.strip(_CANDIDATES + SPACE) and not re.match(SURE_COMMENT, line))
    lines = [re.sub(_REMARK, "", line[:2000]) for line in islice(filled, _SAMPLE_LINES)]
    unmarked = [line for line in lines if not re.match(ANY_COMMENT, line)]
    body = _below_titles(unmarked)
    numeric = bool(body) and all(map(_TWO_NUMBERS.match, body)) and not any("#" in line for line in body)
    if delimiter is None and head and (stated := re.fullmatch(r'"?sep=([ -~\t])"?', head[0])):
        delimiter = stated[1]
    delimiter = delimiter or _delimiter(unmarked if numeric else lines, hint)
    return Dialect(
        delimiter,
        "^#" if stamped else ANY_COMMENT if numeric else SURE_COMMENT,
        _REMARK if numeric or delimiter == SPACE else None,
    )


def _below_titles(lines: list[str]) -> list[str]:
    """The lines from the first that starts with two numbers, if only a few stand above it."""
    first = next((i for i, line in enumerate(lines[:10]) if _TWO_NUMBERS.match(line)), len(lines))
    return lines[first:]


def _delimiter(lines: list[str], hint: str) -> str:
    tables = {mark: [Dialect(mark).split(line) for line in lines] for mark in _CANDIDATES}
    body = _below_titles(lines)
    if len(body) >= len(lines) / 2 and all(map(_TWO_INTEGERS.match, body)):
        # KONECT and hand-made files mix tabs with spaces.
        tabbed = tables["\t"][len(lines) - len(body) :]
        return (
            "\t" if all(len(row) > 1 and row[0].isdigit() and row[1].isdigit() for row in tabbed) else SPACE
        )
    for rows in zip(*(table[:30] for table in tables.values()), strict=True):
        for mark, row in zip(tables, rows, strict=True):
            if role_pairs(row):
                return mark
    scores = {mark: _regular_rows(rows) for mark, rows in tables.items()}
    best = [mark for mark, score in scores.items() if score == max(scores.values())]
    if not lines or sum(len(row) > 1 for row in tables[best[0]]) < len(lines) / 2:
        # In an adjacency list, most lines may hold a single node.
        spaced = any(len(line.split()) > 1 for line in lines)
        return SPACE if spaced or not scores[best[0]][0] else best[0]
    if len(best) > 1:
        best = [mark for mark in best if _ends_are_clean(tables[mark], set(best) - {mark})] or best
    if best[0] != "\t" and all(_two_alike(line, best[0]) for line in lines):
        best.append(SPACE)
    if len(best) > 1 and best[0] != "\t":
        raise InputError(
            f"the columns of {lines[-1][:80]!r} could be separated by {' or by '.join(map(repr, best))}: "
            f"choose with {hint}"
        )
    return best[0]


def _regular_rows(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows have several cells, and how many of those have the commonest number of them."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.total(), max(widths.values(), default=0)


def _ends_are_clean(rows: list[list[str]], others: set[str]) -> bool:
    """Whether the first two cells are free of the other delimiters. `Smith, J` counts as free."""
    return not any(others & set(cell.replace(", ", "")) for row in rows for cell in row[:2])


def _two_alike(line: str, mark: str) -> bool:
    """Whether spaces split the line into two labels that hold the mark, as in `(0,1) (0,2)`."""
    counts = [word.strip(mark).count(mark) for word in line.split()]
    return len(counts) == 2 and counts[0] == counts[1] > 0


@dataclass(frozen=True)
class Preamble:
    last_comment: str = ""
    konect: bool = False
    directed: bool | None = None
    bipartite: bool = False
    edges: int | None = None
    nodes: tuple[int, ...] = ()
    """One count, or one for each side of a bipartite graph."""
    weighted: bool = False
    """Whether a third column holds weights, and not ratings on a scale where 0 is a value like any other."""

    def names(self, dialect: Dialect, width: int) -> list[str]:
        """The last comment's cells, if there is one for each column: `# FromNodeId ToNodeId`."""
        for text in (self.last_comment.lstrip("#% \t"), self.last_comment):
            if text and len(cells := dialect.split(text)) == width:
                return cells
        return []


def read_preamble(head: Sequence[str]) -> Preamble:
    lines = (line.strip() for line in head if line.strip())
    comments = list(takewhile(lambda line: line.startswith(("#", "%")), lines))
    text = "\n".join(comments)
    if konect := _KONECT.match(text):
        kind, scale, *sizes = konect.groups()
        counts = [declared_count(size) for size in sizes if size]
        nodes = tuple(counts[1:] if kind == "bip" else sorted(counts[1:])[1:])
        weighted = scale not in ("weighted", "multiweighted")
        preamble = Preamble(
            "", True, kind == "asym", kind == "bip", next(iter(counts), None), nodes, weighted
        )
    else:
        size, direction = _SNAP_SIZE.search(text), _SNAP_DIRECTION.search(text)
        preamble = Preamble(
            last_comment=comments[-1] if comments else "",
            directed=direction[1] == "Directed" if direction else None,
            edges=declared_count(size[2]) if size else None,
            nodes=(declared_count(size[1]),) if size else (),
        )
    check_size(sum(preamble.nodes), preamble.edges or 0)
    return preamble


@dataclass(frozen=True)
class Top:
    """What stands above the edges."""

    titles: int = 0
    header: bool = False
    guessed: bool = False
    """Whether the first row was taken for an edge with nothing to show that it is one."""

    @property
    def rows(self) -> int:
        return self.titles + self.header


def find_top(batch: Rows, sample: list[list[str]], options: ReadOptions) -> Top:
    """Decide from the first batch of rows and the `sample` at its start, or refuse if it could be either."""
    if options.header is False:
        return Top()
    named = _named_header(batch, sample, options)
    if named is not None:
        return Top(named, header=True)
    width = common_width(sample[len(sample) // 2 :])
    titles = 0
    while titles < min(MAX_TITLE_ROWS, len(sample) - 1) and _is_title(batch, sample, titles, width):
        titles += 1
    if options.header:
        # A short row right above the edges is the header itself, unless a full one follows.
        full = not titles or _is_header(batch, sample, titles, options) is not False
        return Top(titles - (not full), header=True)
    verdict = _is_header(batch, sample, titles, options)
    if verdict is None and not _pairs_are_apart(sample[titles + 1 :]):
        raise _ambiguous(batch, sample, titles, "a header or an edge")
    if verdict is False and _counts_the_rest(batch, sample, titles):
        raise _ambiguous(batch, sample, titles, "the numbers of nodes and edges, or an edge")
    if titles and not verdict and not _surely_titles(sample, titles):
        return Top()
    return Top(titles, header=bool(verdict), guessed=verdict is None)


def common_width(rows: list[list[str]]) -> int:
    """The commonest number of cells, and of several as common the largest."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def _ambiguous(batch: Rows, sample: list[list[str]], row: int, readings: str) -> InputError:
    return InputError(
        f"line {batch.lines[row]} ({', '.join(sample[row][:6])[:200]}) could be {readings}: "
        "give --header to skip it, or --no-header to read it as an edge"
    )


def _named_header(batch: Rows, sample: list[list[str]], options: ReadOptions) -> int | None:
    """The first row with the names that the user asked for, or with names like source and target."""
    wanted = {str(name).casefold() for name in options.columns or () if not str(name).isdigit()}
    for row, cells in enumerate(sample[:MAX_TITLE_ROWS]):
        if wanted and wanted <= {cell.casefold() for cell in cells}:
            return row
        if pairs := role_pairs(cells):
            below = sample[row + 1 :]
            ends = {cell for other in below if other != cells for cell in other[: pairs[0][1] + 1]}
            if any(len(above) == len(cells) and _shares_labels(above, ends) for above in sample[:row]):
                if {cells[i] for i in pairs[0]} & {
                    *ends,
                    *(cell for above in sample[:row] for cell in above),
                }:
                    return None
                raise InputError(
                    f"line {batch.lines[row]} ({', '.join(cells[:6])}) looks like a header, but there are "
                    "edges above it: move it to the top, or give --no-header to read it as an edge"
                )
            if options.header is None and not wanted and {cells[i] for i in pairs[0]} & ends:
                raise _ambiguous(batch, sample, row, "a header or an edge")
            return row
        if names_cases_or_contacts(cells) and not any(batch.count(cell) > 1 for cell in cells[:2] if cell):
            return row
    return None


def names_cases_or_contacts(cells: list[str]) -> bool:
    """Whether the row heads a line list or a survey, whose other rows may be shorter."""
    if len(cells) < 2 or any(kind_of(cell) in NUMBERS for cell in cells[:50]):
        return False
    listed = any(
        len(group) < len(cells) and names_contacts(cells[group[0]]) for group in numbered_series(cells)
    )
    return any(map(names_infector, cells[:300])) or (listed and Kind.WORD in map(kind_of, cells[:300]))


def _shares_labels(cells: list[str], labels: set[str]) -> bool:
    return bool(labels & set(cells[:2]) - {""}) or all(kind_of(cell) is Kind.INTEGER for cell in cells[:2])


def _is_title(batch: Rows, sample: list[list[str]], row: int, width: int) -> bool:
    cells = [cell for cell in sample[row] if cell]
    if not cells or all(kind_of(cell) in NUMBERS for cell in cells):
        return False
    if cells[0].endswith(":") or (len(cells) == 1 and width > 1):
        return cells[0].endswith(":") or batch.count(cells[0]) == 1
    if len(cells) > width and all(sample[row][1:]) and batch.widths[row] == batch.widths[row + 1]:
        return False  # The rows below only leave their last cells empty.
    # Group names above a header leave gaps. A gap in front only is the place of a row index.
    gaps = not all(sample[row][1:])
    return (len(sample[row]) != width or gaps) and all(batch.count(cell) == 1 for cell in cells[:2])


def _surely_titles(sample: list[list[str]], titles: int) -> bool:
    """With no header below them, rows are titles only if they cannot be broken edges."""
    if all(row[0].startswith(("#", "%")) for row in sample[:titles] if row):
        return True
    numbers = all(column_kind(cells_at(sample[titles:], i)) in NUMBERS for i in (0, 1))
    return numbers and not any(kind_of(row[0]) in NUMBERS for row in sample[:titles])


def _is_header(batch: Rows, sample: list[list[str]], row: int, options: ReadOptions) -> bool | None:
    """Whether a row is a header. None if nothing tells."""
    cells, below = sample[row], sample[row + 1 :]
    if not below or len(cells) < 2:
        return False
    chosen = [int(name) - 1 for name in options.columns or () if is_count(str(name))]
    ends = chosen if len(chosen) == 2 and 0 <= min(chosen) <= max(chosen) < len(cells) else [0, 1]
    kinds = [column_kind(cells_at(below, i)) for i in range(min(len(cells), 20))]
    kinds += [Kind.WORD] * (len(cells) - len(kinds))
    # pandas names columns 0, 1, ..., with a blank above its row index.
    numbered = [cell for cell in cells if cell] == [str(i) for i in range(len(cells) - (not cells[0]))]
    if not cells[0] and (numbered or (len(cells) > 2 and all(cells[1:]) and all(cells_at(below, 0)))):
        return True
    misfits = [
        kind not in (Kind.WORD, Kind.EMPTY) and cell.lower() not in MISSING and _is_unlike(cell, kind)
        for cell, kind in zip(cells, kinds, strict=True)
    ]
    if any(misfit and names_attribute(cell) for misfit, cell in zip(misfits, cells, strict=True)):
        return True
    if any(batch.count(cells[i]) > 1 for i in ends if cells[i]):
        return False
    if any(kind_of(cells[i]) in NUMBERS for i in ends):
        small = any(re.fullmatch(r"\d\d?", cell) for i in ends for cell in cells_at(below, i))
        return None if numbered and not small else False
    if all(misfits[i] for i in ends) or any(misfit for i, misfit in enumerate(misfits) if i not in ends):
        return True
    if len(cells) > 2 and any(misfits) and all(kind_of(cell) is Kind.WORD for cell in cells):
        return True
    named = names_nodes(cells[ends[0]]) and (names_nodes(cells[ends[1]]) or names_contacts(cells[ends[1]]))
    if named or _are_marked_names(cells, below):
        return True
    fits = [kinds[i] is kind_of(cells[i]) is not Kind.WORD for i in range(len(cells))]
    letters = all(len(cell) == 1 for i in ends for cell in cells_at([cells, *below], i))
    hashtag = cells[0].startswith(("#", "%")) and not any(
        cell[:1] == cells[0][0] for r in below for cell in r
    )
    return False if (any(fits) or (letters and cells[0] not in "iu")) and not hashtag else None


def _is_unlike(cell: str, kind: Kind) -> bool:
    return kind_of(cell) is Kind.WORD or (kind_of(cell) is Kind.CODE and kind is not Kind.CODE)


def _are_marked_names(cells: list[str], below: list[list[str]]) -> bool:
    """Whether the row has names like person1 and person2, and no label below is built the same way."""
    for i, j in marked_pairs(cells)[:1]:
        stem = set(words(cells[i])) & set(words(cells[j]))
        labels = cells_at(below, i) + cells_at(below, j)
        if stem:
            return not any(stem <= set(words(label)) for label in labels)
        return all(len(label) > 1 for label in labels) and cells[i].islower()
    return False


def _pairs_are_apart(rows: list[list[str]]) -> bool:
    """Whether most edges touch no other, so that a first row which touches none is nothing special."""
    counts = Counter(cell for row in rows for cell in row[:2])
    return sum(all(counts[cell] == 1 for cell in row[:2]) for row in rows) > len(rows) / 2


def _counts_the_rest(batch: Rows, sample: list[list[str]], row: int) -> bool:
    """Whether the row reads as `nodes edges`, which starts the files of many benchmarks."""
    cells, edges = sample[row], len(batch) - row - 1
    if len(cells) != 2 or cells[1] != str(edges) or not is_count(cells[0]) or edges < 3:
        return False
    labels = [cell for below in sample[row + 1 :] for cell in below[:2]]
    return all(is_count(label) and int(label) <= int(cells[0]) for label in labels)
