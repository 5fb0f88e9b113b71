"""What the tests of the readers share."""

import io
import zipfile

import openpyxl

from stochfire.networks.load import load_network


def write(folder, content, name="network.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load(folder, content, name="network.txt", **options):
    return load_network(write(folder, content, name), **options)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def valued(network):
    """Each arc's weight or chance, by its labels."""
    values = network.weights if network.chances is None else network.chances
    arcs = zip(network.labels_of(network.arc_sources()), network.labels_of(network.indices), strict=True)
    return dict(zip(arcs, values.tolist(), strict=True))


def described(network):
    """The labels and the edges by label, in a form that `expected` also gives."""
    edges = {frozenset(network.labels_of(edge)) for edge in network.edge_array()}
    return sorted(network.label_array.to_pylist()), edges


def expected(edges, isolated=()):
    """`edges` is a list of pairs, or text such as "a~b|b~c"."""
    pairs = [edge.split("~") for edge in edges.split("|")] if isinstance(edges, str) else edges
    labels = {label for pair in pairs for label in pair} | set(isolated)
    return sorted(labels), {frozenset(pair) for pair in pairs if pair[0] != pair[1]}
