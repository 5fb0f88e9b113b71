import codecs
from pathlib import Path

import pytest

from stochfire.errors import InputError
from stochfire.pipeline.config_files import config_arguments, read_config, with_paths

TEXT = "network_settings: {eu: {title: Hôpital – Süd}}\r\n"


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        TEXT.encode("utf-16-be"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    ],
)
def test_a_config_is_read_however_it_was_saved(tmp_path, content):
    (tmp_path / "c.yaml").write_bytes(content)
    assert read_config(tmp_path / "c.yaml")[0] == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a: 1\n\tb: 2", "line 2, is not YAML"),
        (b"samples=3", "must hold keys and their values"),
        (b"", "must hold keys and their values"),
        (b"title: \x81", "cannot tell the encoding"),
        ("title: Больница".encode("cp1251"), "cannot tell the encoding"),
        ("title: Süd ".encode() + b"\xe9", "cannot tell the encoding"),
        (b"runs: 1\nseed: 2\nruns: 3", "line 3, repeats the key 'runs'"),
        (b"a:\n  b: 1\n  b: 2", "line 3, repeats the key 'b'"),
        (b"a: " + b"[" * 5000, "nested too deeply"),
    ],
    ids=range(9),
)
def test_what_is_no_config_is_named(tmp_path, content, message):
    (tmp_path / "c.yaml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "c.yaml")


def test_config_files_are_found_among_the_arguments():
    arguments = ["paper", "--configfile", "a", "b", "--cores", "2", "--configfiles=c", "d"]
    assert list(config_arguments(arguments)) == [(2, Path("a")), (3, Path("b")), (6, Path("c"))]


def test_a_path_is_taken_from_the_first_folder_that_has_it(tmp_path, monkeypatch, caplog):
    for name in ("work/both.txt", "start/both.txt", "start/rules.py", "start/enron", "beside/ill.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path / "work")
    networks = {"a": {"source": "both.txt", "infected_file": "ill.txt"}, "b": {"source": "enron"}}
    given = {"network_settings": networks, "budgets": ["egr", 3, "rules.py:f"]}
    assert with_paths(given, [tmp_path / "start", tmp_path / "beside"]) == {
        "network_settings": networks
        | {"a": {"source": "both.txt", "infected_file": f"{tmp_path}/beside/ill.txt"}},
        "budgets": ["egr", 3, f"{tmp_path}/start/rules.py:f"],
    }
    assert caplog.messages == [f"both.txt means {tmp_path}/work/both.txt, not {tmp_path}/start/both.txt"]


def test_bare_snakemake_names_the_encoding(empty_site):
    config = empty_site.work / "own.yaml"
    config.write_text(config.read_text(), encoding="utf-16")
    *before, line = empty_site.run(fails=True).splitlines()
    assert len(before) <= 1
    assert "UTF-16" in line and "save it as UTF-8" in line
