"""Read adjacency matrices: SciPy's, and Matrix Market files."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.build import numbered_labels
from stochfire.networks.read.opening import TextFile

_BANNER = re.compile(r"\s*%+ *MatrixMarket +matrix +(\w+) +(\w+) +([\w-]+)", re.I)
_SIZES = re.compile(r"^[ \t]*[^%\s].*\n?", re.M)


def matrix_graph(matrix: Any, first_label: int = 0) -> RawGraph:
    """The graph with an edge for every entry of a sparse matrix that is not zero."""
    _check_shape(matrix.shape, matrix.nnz)
    entries = matrix.tocoo()
    nonzero = entries.data != 0
    notes = []
    if (entries.data[nonzero] != 1).any():
        notes.append("weights ignored")
    if zeros := int(np.count_nonzero(~nonzero)):
        notes.append(f"{zeros:,} stored zero{'s' * (zeros > 1)} not read as edges")
    labels = numbered_labels(matrix.shape[0], first_label)
    return RawGraph(entries.row[nonzero], entries.col[nonzero], labels, "matrix", tuple(notes), directed=True)


def read_matrix_market(text: TextFile) -> RawGraph:
    """Nodes are labelled from 1, as in the file."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    content = text.read()
    banner, size_line = _BANNER.match(content), _SIZES.search(content)
    # Network Repository has files with no banner, or with one % too few.
    layout, field, symmetry = map(
        str.lower, banner.groups() if banner else ("coordinate", "pattern", "general")
    )
    if size_line is None:
        raise InputError("the file is truncated: it has no line with the size of the matrix")
    line = content.count("\n", 0, size_line.start()) + 1
    sizes = size_line[0].split()
    if len(sizes) != (3 if layout == "coordinate" else 2) or not all(size.isdecimal() for size in sizes):
        raise InputError(
            f"line {line} ({size_line[0].strip()[:60]}) should give the numbers of rows, columns and "
            "entries. If this is a plain list of edges, give --format edgelist"
        )
    rows, columns = int(sizes[0]), int(sizes[1])
    entries = int(sizes[2]) if layout == "coordinate" else rows * (rows - 1) // 2
    _check_shape((rows, columns), entries)
    body = content[size_line.end() :].rstrip().replace("\0", " ") + "\n"
    del content, banner
    if (found := body.count("\n") - (body == "\n")) < entries:
        raise InputError(
            f"the file is truncated: line {line} declares {entries:,} entries, and it has {found:,}"
        )

    # Read as "general", a symmetric matrix gives each edge once. Comments keep the line numbers right.
    stored = "general" if layout == "coordinate" else symmetry
    top = f"%%MatrixMarket matrix {layout} {field} {stored}\n" + "%\n" * (line - 2) + " ".join(sizes) + "\n"
    try:
        matrix = mmread(io.BytesIO((top + body).encode()))
    except (ValueError, OverflowError) as error:
        reason = re.sub(r"Line (\d+)", lambda match: f"line {int(match[1]) - (line == 1)}", str(error))
        raise InputError(f"not valid Matrix Market: {reason}") from error
    if layout == "array":
        matrix = coo_array(matrix if symmetry == "general" else np.tril(matrix))
    return replace(matrix_graph(matrix, first_label=1), directed=symmetry == "general")


def _check_shape(shape: tuple[int, ...], entries: int) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix is square, and this one is {' by '.join(map(str, shape))}")
    check_size(shape[0], entries)
