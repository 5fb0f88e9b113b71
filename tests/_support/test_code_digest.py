import shutil

import pytest

from stochfire._support import code_digest as digests
from stochfire._support.code_digest import code_digest

FIGURE = '''"""A figure."""
from stochfire.a.b import solve
from stochfire.a.c import style

SIZE = 3
COLOUR = "red"
LIMITS = {}
LIMITS["x"] = 1

def _half(n):
    return n // 2

def compute():
    return solve(_half(SIZE))

def draw():
    return style(COLOUR)
'''


@pytest.fixture
def package(tmp_path, monkeypatch):
    package = tmp_path / "stochfire"
    (package / "a").mkdir(parents=True)
    for name in ("a/__init__", "a/b", "a/c", "a/d", "lazy", "unused"):
        (package / f"{name}.py").write_text(f"# {name}\n")
    (package / "__init__.py").write_text("if TYPE_CHECKING:\n    from stochfire.lazy import simulate\n")
    monkeypatch.setattr(digests, "_PACKAGE", package)
    return package


def followed(script, folder, *entries, **options):
    """The files whose edit changes the digest."""
    found = set()
    for file in set(folder.rglob("*.py")) - {script}:
        before = code_digest(script, *entries, **options)
        file.write_text(f"{file.read_text()}\nx = 1\n")
        if code_digest(script, *entries, **options) != before:
            found.add(file.relative_to(folder).with_suffix("").as_posix())
    return found


@pytest.mark.parametrize(
    ("source", "more"),
    [
        ("from stochfire.a.b import f", set()),
        ("from stochfire.a import b, c as other", {"a/c"}),
        ("from stochfire.a import (\n    b,  # (see below)\n    c,\n)", {"a/c"}),
        ("from stochfire.a \\\n    import b", set()),
        ("import os, stochfire.a.b", {"lazy"}),
        ("x = 1; import stochfire.a.b as b", {"lazy"}),
        ("from stochfire import simulate\nfrom stochfire.a.b import *", {"lazy"}),
        ("from . import b", set()),
        ("from ..a.b import f", set()),
        ("class A:\n    def f():\n        try: pass\n        except E: from stochfire.a.b import f", set()),
        ('from .b import f\n"""\nfrom stochfire.unused import g\n"""', set()),
    ],
)
def test_every_form_of_import_is_followed_with_its_packages(package, source, more):
    script = package / "a/script.py"
    script.write_text(source)
    assert followed(script, package) == {"__init__", "a/__init__", "a/b"} | more


def test_imports_are_followed_through_packages_and_cycles(package):
    (package / "a/__init__.py").write_text("from . import c")
    (package / "a/c.py").write_text("from stochfire.a import d")
    (package / "a/d.py").write_text("from stochfire.a import c")
    (script := package.parent / "script.py").write_text("from stochfire.a.b import f")
    assert followed(script, package) == {"__init__", "a/__init__", "a/b", "a/c", "a/d"}


def test_a_users_modules_are_followed(package):
    own = package.parent / "own"
    (own / "tools").mkdir(parents=True)
    sources = {"rules": "import tools.one as t", "tools/one": "from . import two", "tools/two": "import last"}
    for name in (*sources, "tools/__init__", "last", "other"):
        (own / f"{name}.py").write_text(sources.get(name, f"# {name}"))
    assert followed(own / "rules.py", own, beside=True) == {
        "tools/__init__",
        "tools/one",
        "tools/two",
        "last",
    }


@pytest.mark.parametrize(
    ("old", "new", "recomputed"),
    [
        ('"red"', '"blue"', False),
        ("style(COLOUR)", "style(COLOUR, 2)", False),
        ("A figure", "The figure", False),
        ("import solve", "import solve, other", False),
        ("SIZE = 3", "SIZE = 4", True),
        ("n // 2", "n // 3", True),
        ('["x"] = 1', '["x"] = 2', True),
        ("a.b import", "a.d import", True),
    ],
)
def test_an_entry_follows_what_it_uses_and_no_more(package, old, new, recomputed):
    (figure := package / "figure.py").write_text(FIGURE)
    assert followed(figure, package, "compute") == {"__init__", "a/__init__", "a/b"}
    whole, computation = code_digest(figure), code_digest(figure, "compute")
    figure.write_text(FIGURE.replace(old, new))
    assert code_digest(figure) != whole
    assert (code_digest(figure, "compute") != computation) == recomputed


def test_an_unknown_entry_is_refused(package):
    with pytest.raises(LookupError, match="compute"):
        code_digest(package / "a/b.py", "compute")


def test_the_digest_does_not_depend_on_the_place(package, monkeypatch):
    (package / "figure.py").write_text(FIGURE)
    before = code_digest(package / "figure.py")
    moved = shutil.copytree(package, package.parent / "elsewhere/stochfire")
    monkeypatch.setattr(digests, "_PACKAGE", moved)
    assert code_digest(moved / "figure.py") == before
