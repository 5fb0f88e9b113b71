"""Read METIS: the numbers of nodes and edges, and then on line i the neighbours of node i."""

import re
from array import array

from stochfire.errors import InputError
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.build import numbered_graph, once_each_way
from stochfire.networks.read.cells import declared_count, is_count
from stochfire.networks.read.opening import Content
from stochfire.networks.read.options import ReadOptions
from stochfire.networks.read.recognise.formats import metis_columns


def read_metis(content: Content, options: ReadOptions) -> RawGraph:
    rows = ((number, line.split()) for number, line in content.text.lines() if not line.startswith("%"))
    top = [declared_count(cell) for cell in next((cells for _, cells in rows if cells), [])]
    if not 2 <= len(top) <= 4 or not all(re.fullmatch("[01]{1,3}", str(code)) for code in top[2:3]):
        raise InputError("a METIS file starts with its numbers of nodes and edges, and this one does not")
    start, step = metis_columns(top)
    ends, lines, weights = array("q"), array("q"), []
    for node, (number, cells) in enumerate(rows, 1):
        if not all(map(is_count, cells[start::step])) or len(cells[start:]) % step:
            raise InputError(f"line {number} is not a list of neighbours")
        for place in range(start, len(cells), step):
            ends.extend((node, int(cells[place])))
            lines.append(number)
            weights.append(cells[place + 1] if step == 2 else "")
    if len(lines) != 2 * top[1]:
        raise InputError(
            f"the file is truncated or damaged: it declares {top[1]:,} edges, each to be listed at both its "
            f"ends, and lists {len(lines):,} neighbours"
        )
    return once_each_way(numbered_graph(top[0], ends, lines, weights, False, options), options)
