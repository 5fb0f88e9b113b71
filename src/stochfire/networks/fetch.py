"""Find a network's file on disk, or download it. Either way its checksum is verified."""

import gzip
import hashlib
import logging
import os
import re
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from stochfire._support.files import atomic_path, cache_folder, is_writable
from stochfire.errors import InputError
from stochfire.networks.catalog import DATASETS

CONNECT_SECONDS = 5.0
STALL_SECONDS = 20.0
RETRY_PAUSES = (1.0, 2.0, 4.0)

_TEMPORARY_STATUSES = {408, 429, 500, 502, 503, 504}
_log = logging.getLogger(__name__)

Folder = str | Path | None


class _DownloadError(Exception):
    def __init__(self, cause: str, worth_retrying: bool = False) -> None:
        super().__init__(cause)
        self.worth_retrying = worth_retrying


def fetch_dataset(name: str, data_dir: Folder = None, download_dir: Folder = None) -> Path:
    """The file of "enron" or "eu": from `data_dir`, `STOCHFIRE_DATA` or `download_dir`, else downloaded."""
    if name not in DATASETS:
        raise InputError(f"unknown dataset {name!r}: choose from {', '.join(DATASETS)}")
    dataset = DATASETS[name]
    expected = dataset.sha256_decompressed
    # Some browsers decompress what they download, with or without renaming it.
    names = (dataset.file_name, dataset.file_name.removesuffix(".gz"))

    for folder in _data_folders(data_dir):
        found, wrong = _search([folder / name for name in names], _content_sha256, expected)
        if found:
            return found
        if wrong:
            raise InputError(
                f"{wrong[0]} is corrupt, or is not the {dataset.title} network: its content does not have "
                f"the SHA-256 checksum {expected}. It was left in place. Remove it, or replace it with "
                f"{dataset.url}"
            )

    folder = _download_folder(download_dir)
    found, wrong = _search([folder / name for name in names], _content_sha256, expected)
    if found:
        return found
    target = folder / dataset.file_name
    try:
        return _download(dataset.url, target, _content_sha256, expected)
    except _DownloadError as error:
        raise InputError(
            f"{_advice(dataset.url, error, target, data_dir, wrong)} "
            "The demo needs no download: `make demo` runs everything on the generated network `demo`."
        ) from error


def fetch_url(url: str, sha256: str, data_dir: Folder = None, download_dir: Folder = None) -> Path:
    """The file that `url` serves with this checksum, searched for like a dataset's. It keeps its name."""
    if not isinstance(sha256, str) or not re.fullmatch(r"[0-9a-fA-F]{64}", sha256):
        raise InputError(f"the sha256 of {url} must be 64 hexadecimal digits, not {sha256!r}")
    expected, name = sha256.lower(), _file_name(url)
    # A folder named after the checksum keeps files of the same name apart.
    place = Path(expected[:16], name)
    downloads = _download_folder(download_dir)
    paths = [folder / path for folder in (*_data_folders(data_dir), downloads) for path in (place, name)]
    found, wrong = _search(paths, _file_sha256, expected)
    # Unlike a dataset's, this name may rightly belong to another network's file, so the search goes on.
    for path in wrong:
        _log.warning("not using %s: it does not have the checksum given for %s", path, url)
    try:
        return found or _download(url, downloads / place, _file_sha256, expected)
    except _DownloadError as error:
        raise InputError(_advice(url, error, downloads / place, data_dir, wrong)) from error


def _data_folders(data_dir: Folder) -> list[Path]:
    folders = (data_dir, os.environ.get("STOCHFIRE_DATA"))
    return [Path(folder).expanduser().absolute() for folder in folders if folder]


def _download_folder(download_dir: Folder) -> Path:
    return Path(download_dir).expanduser().absolute() if download_dir else cache_folder() / "downloads"


def _file_name(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"{url!r} is not a URL: {error}") from error
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(f"{url!r} is not a URL that starts with http:// or https://")
    name = PurePosixPath(unquote(parts.path).replace("\\", "/")).name
    if name in ("", "..") or not name.isprintable():
        raise InputError(f"{url!r} does not end in a file name, which is needed to tell the format")
    return name


def _file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _content_sha256(path: Path) -> str:
    """The checksum after decompression; of the bytes as they are, if they are not sound gzip."""
    try:
        with gzip.open(path) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return _file_sha256(path)


def _search(
    paths: list[Path], checksum: Callable[[Path], str], expected: str
) -> tuple[Path | None, list[Path]]:
    """The first of `paths` that has the checksum, and the files before it that do not."""
    wrong: list[Path] = []
    for path in filter(Path.is_file, dict.fromkeys(paths)):
        if checksum(path) == expected:
            return path, wrong
        wrong.append(path)
    return None, wrong


def _advice(url: str, error: Exception, target: Path, data_dir: Folder, wrong: list[Path]) -> str:
    folders = " or ".join(map(str, dict.fromkeys([*_data_folders(data_dir), target.parent])))
    corrupt = "".join(f" {path} has the wrong checksum, and was left in place." for path in wrong)
    return (
        f"cannot download {url}: {error}.{corrupt} Get {target.name} some other way and put it in "
        f"{folders}, or in a folder that the environment variable STOCHFIRE_DATA names."
    )


def _download(url: str, target: Path, checksum: Callable[[Path], str], expected: str) -> Path:
    """Download to a hidden file, which becomes `target` only once its checksum is right."""
    if not is_writable(target.parent):
        raise _DownloadError(f"the folder {target.parent} is not writable")
    pauses, previous = iter(RETRY_PAUSES), None
    while True:
        try:
            with atomic_path(target) as partial:
                _transfer(url, partial)
                found = checksum(partial)
                if found != expected:
                    # The same wrong bytes twice are what the server holds, not an accident on the way.
                    repeated, previous = found == previous, found
                    raise _DownloadError(f"its SHA-256 checksum is {found}, not {expected}", not repeated)
            return target
        except _DownloadError as error:
            pause = next(pauses, None)
            if pause is None or not error.worth_retrying:
                raise
            _log.warning("downloading %s: %s; trying again in %g s", url, error, pause)
            time.sleep(pause)


def _transfer(url: str, path: Path) -> None:
    """One attempt. Pooch's own retries would also repeat a 404, and keep an offline user waiting."""
    # These are slow to import, and most calls find the file on disk.
    import pooch
    from requests import exceptions
    from urllib3.exceptions import MaxRetryError

    download = pooch.HTTPDownloader(
        progressbar=sys.stderr.isatty(), chunk_size=1 << 16, timeout=(CONNECT_SECONDS, STALL_SECONDS)
    )
    try:
        download(url, path, None)
    except exceptions.HTTPError as error:
        status, reason = error.response.status_code, error.response.reason
        raise _DownloadError(
            f"the server answered {status} {reason}", status in _TEMPORARY_STATUSES
        ) from error
    except exceptions.SSLError as error:
        raise _DownloadError(f"the secure connection failed ({error})") from error
    except (exceptions.ConnectionError, exceptions.Timeout, exceptions.ChunkedEncodingError) as error:
        # This is how requests reports that no connection was ever made.
        if error.args and isinstance(error.args[0], MaxRetryError):
            raise _DownloadError("no connection to the server (this machine may be offline)") from error
        cause = "stalled" if "timed out" in str(error) else "was cut off"
        raise _DownloadError(f"the transfer {cause}", worth_retrying=True) from error
    except (exceptions.RequestException, ValueError) as error:
        raise _DownloadError(str(error)) from error
