"""MkDocs hooks. Pages link as they would in a checkout, so the site takes in each file that they link to."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

DOCS = Path(__file__).parent
ROOT = DOCS.parent
_LINK = re.compile(r"\]\((?!\w+:|#)([^)#]+)")
# A browser would download these, and not show them.
_PLAIN = (".py", ".yaml", ".cff", ".csv", ".toml", "")


def _address(file: Path) -> str:
    if file == ROOT / "README.md":
        return "index.md"
    if file.is_relative_to(DOCS):
        return file.relative_to(DOCS).as_posix()
    return f"files/{file.relative_to(ROOT).as_posix()}{'.txt' * (file.suffix in _PLAIN)}"


def _target(page: Path, link: str) -> Path:
    return Path(os.path.normpath(page.parent / link))


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = [ROOT / "README.md", *DOCS.rglob("*.md")]
    linked = {_target(page, link) for page in pages for link in _LINK.findall(page.read_text("utf-8"))}
    for file in sorted({pages[0], *linked}):
        if file.is_file() and not file.is_relative_to(DOCS):
            listed = InclusionLevel.INCLUDED if file == pages[0] else InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, _address(file), abs_src_path=str(file), inclusion=listed))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    source = Path(page.file.abs_src_path)
    if source.is_relative_to(ROOT / "results"):
        page.meta["search"] = {"exclude": True}  # tables of numbers would crowd out the pages

    def moved(link: re.Match[str]) -> str:
        return f"]({os.path.relpath(_address(_target(source, link[1])), Path(page.file.src_uri).parent)}"

    return _LINK.sub(moved, markdown)
