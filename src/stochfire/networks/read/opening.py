"""Stage 1: open a file, through any compression, archive and text encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from stochfire.errors import InputError

_COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it first",
    b"7z\xbc\xaf": "a 7z archive: unpack it first",
    b"Rar!\x1a": "a RAR archive: unpack it first",
    b"%PDF-": "a PDF document",
}
_DAMAGE = (EOFError, gzip.BadGzipFile, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error)
_MAX_LAYERS = 4
_COMPANION = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|citation|citing|meta\.|ent\.)|\.(html?|md|pdf|png|jpg|bib)$",
    re.I,
)
_NETWORK = re.compile(r"(^|/)out\.|\.(mtx|edges|edgelist|graphml|gml|net)$", re.I)
_DESCRIPTION = re.compile(r"\.(txt|nodes|node_labels|node_attrs|types|clu|vec)$", re.I)

BLOCK_CHARACTERS = 1 << 23
MAX_LINE_CHARACTERS = 1 << 30
_HEAD_BYTES = 1 << 18

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# Bytes that did not decode, with any non-ASCII text that they touch.
_UNDECODED = re.compile("[^\0-\x7f]*[\udc80-\udcff][^\0-\x7f]*")
_WESTERN = re.compile("[À-ÖØ-öø-ÿŠŽšžŒœ‘’“”–—…€£°§µ®©™«»ºª´·\u00a0]{1,3}")
_NOT_DATA = {
    r"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body|title|h1)[\s>]": (
        "this is an HTML page, perhaps the error or sign-in page of a failed download"
    ),
    r"([45]\d\d:? )?(not found|forbidden|unauthorized|bad gateway|service unavailable)\s*$": (
        "this is a server's error message, left by a failed download"
    ),
    r"version https://git-lfs": "this is a Git LFS pointer: fetch the file itself with `git lfs pull`",
}


@dataclass(frozen=True)
class Content:
    """The unpacked bytes, seekable, and their file name."""

    stream: IO[bytes]
    name: str
    encoding: str | None
    prefix: str = "--"
    """How the options for this file start."""

    @cached_property
    def text(self) -> "TextFile":
        return TextFile(self.stream, self.encoding, self.prefix + "encoding")


@contextmanager
def open_content(path: str | Path, encoding: str | None, prefix: str = "--") -> Iterator[Content]:
    """Errors in the block get the path in front."""
    path = Path(path).expanduser()
    try:
        with ExitStack() as stack:
            yield Content(*_unpack(stack.enter_context(path.open("rb")), path.name, stack), encoding, prefix)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__
    except _DAMAGE as error:
        raise InputError(f"{path}: the file is truncated or damaged ({error})") from error
    except OSError as error:
        # bz2 reports damage as a bare OSError.
        reason = error.strerror or f"the file is truncated or damaged ({error})"
        raise InputError(f"cannot read {path}: {reason}") from error


def first_bytes(stream: IO[bytes], count: int) -> bytes:
    stream.seek(0)
    start = stream.read(count)
    stream.seek(0)
    return start


def _unpack(stream: IO[bytes], name: str, stack: ExitStack) -> tuple[IO[bytes], str]:
    if not stream.seekable():
        pipe, stream = stream, stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(pipe, stream)
    for _ in range(_MAX_LAYERS):
        start = first_bytes(stream, 512)
        if opener := next((call for magic, call in _COMPRESSIONS.items() if re.match(magic, start)), None):
            stream, name = opener(stream), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
        elif start.startswith((b"PK\3\4", b"PK\5\6")):
            stream, name = _open_zip(stack.enter_context(zipfile.ZipFile(stream)))
        elif start[257:263] in (b"ustar\0", b"ustar "):
            stream, name = _open_tar(stack.enter_context(tarfile.TarFile(fileobj=stream)))
        else:
            for magic, kind in _UNSUPPORTED.items():
                if start.startswith(magic):
                    raise InputError(f"this is {kind}")
            return stream, PurePosixPath(name).name
        stack.enter_context(stream)
    raise InputError("the file is packed too many times over: unpack it first")


def _open_zip(archive: zipfile.ZipFile) -> tuple[IO[bytes], str]:
    names = [member.filename for member in archive.infolist() if not member.is_dir()]
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise InputError("this is a spreadsheet or an office document: save the sheet as CSV")
    name = _only_network(names)
    try:
        return archive.open(name), name
    except RuntimeError as error:
        raise InputError(f"{name} is encrypted or packed in an unusual way: unpack it first") from error


def _open_tar(archive: tarfile.TarFile) -> tuple[IO[bytes], str]:
    name = _only_network([member.name for member in archive if member.isfile()])
    stream = archive.extractfile(name)
    assert stream is not None
    return stream, name


def _only_network(names: list[str]) -> str:
    """The one member that is not a readme, a licence or a description of another member."""
    files = [name for name in names if not _COMPANION.search(name)]
    described = {PurePosixPath(name).stem for name in files if _NETWORK.search(name)}
    files = [
        name for name in files if not (_DESCRIPTION.search(name) and PurePosixPath(name).stem in described)
    ]
    if not files:
        raise InputError("the archive holds no data file")
    if len(files) > 1:
        listed = ", ".join(files[:5]) + ", ..." * (len(files) > 5)
        raise InputError(f"the archive holds {len(files)} files ({listed}): unpack it and name one")
    return files[0]


class TextFile:
    """The text of a stream, with every line end as \\n."""

    def __init__(self, stream: IO[bytes], encoding: str | None, option: str = "--encoding") -> None:
        start = first_bytes(stream, _HEAD_BYTES)
        self._stream, self._option = stream, option
        marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
        self.encoding = marked or encoding or _unmarked_encoding(start)
        self._may_be_western = encoding is None and self.encoding.startswith("utf-8")
        self.notes: list[str] = []
        self._start = start.decode(self.encoding, "replace").lstrip("\ufeff")
        for pattern, problem in _NOT_DATA.items():
            if re.match(pattern, self._start.lstrip()[:4096], re.I | re.S):
                raise InputError(problem)
        if len(re.findall("[\1-\x08\x0e-\x19]", self._start[:4096])) > 2:
            raise InputError(f"this is binary data, or text in an encoding that {option} has to name")

    @cached_property
    def head(self) -> list[str]:
        """The first lines, to tell the format by. Bytes that do not decode are replaced."""
        lines = re.split("\r\n|\r|\n", self._start)
        return lines[:-1] if len(self._start) > _HEAD_BYTES // 8 and len(lines) > 1 else lines

    def read(self) -> str:
        return "".join(block for _, block in self.blocks())

    def blocks(self) -> Iterator[tuple[int, str]]:
        """The whole text in pieces of whole lines, each with the number of its first line."""
        self._stream.seek(0)
        reader = io.TextIOWrapper(self._stream, self.encoding, "surrogateescape")
        line = 1
        try:
            while block := reader.read(BLOCK_CHARACTERS):
                rest = reader.readline(MAX_LINE_CHARACTERS)
                if len(rest) == MAX_LINE_CHARACTERS:
                    raise InputError(f"a line is longer than the limit, {MAX_LINE_CHARACTERS:,} characters")
                block += rest
                # Ctrl-Z ends files that were joined on Windows.
                block = block.removesuffix("\x1a")
                yield line, block if block.isascii() else self._repaired(block, line)
                line += block.count("\n")
        except UnicodeError as error:
            raise InputError(
                f"the file is truncated or is not {self.encoding} text: name its encoding with {self._option}"
            ) from error
        finally:
            if not self._stream.closed:
                reader.detach()

    def _repaired(self, block: str, first_line: int) -> str:
        """Read stray bytes as cp1252 if they look like Western European text, and refuse any others."""

        def western(match: re.Match[str]) -> str:
            text = match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
            around = block[max(match.start() - 1, 0) : match.end() + 1]
            in_word = len(text) == 1 or not text.isalpha() or re.search("[A-Za-z]", around)
            plausible = self._may_be_western and _WESTERN.fullmatch(text) and in_word
            if not (plausible and self.notes):
                line = first_line + block.count("\n", 0, match.start())
                if not plausible:
                    raise InputError(
                        f"line {line} is not {self.encoding.removesuffix('-sig')} text: name the file's "
                        f"encoding with {self._option}, such as cp1252 (Western), cp1250 (Central "
                        "European), cp1251 (Cyrillic), gbk, cp932 (Japanese) or cp949 (Korean)"
                    )
                self.notes.append(
                    f"not UTF-8, so read as cp1252 ({text!r} on line {line}, {self._option} names another)"
                )
            return text

        try:
            block.encode()
        except UnicodeEncodeError:
            block = _UNDECODED.sub(western, block)
        return block.replace("\ufeff", "")


def _unmarked_encoding(start: bytes) -> str:
    if declared := _XML_ENCODING.match(start):
        try:
            name = codecs.lookup(declared[1].decode()).name
        except LookupError as error:
            raise InputError(f"the file declares an unknown encoding, {declared[1].decode()}") from error
        # A declaration that reads as ASCII is not in UTF-16, whatever it says.
        return "utf-8" if name.startswith("utf") else name
    even, odd = start[0:1024:2].count(0), start[1:1024:2].count(0)
    if max(even, odd) > len(start[:1024]) / 6 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
