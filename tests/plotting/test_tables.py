import io

import pandas as pd
import pytest

from stochfire._support.files import atomic_path
from stochfire.plotting.tables import to_csv, to_latex, to_markdown

TABLE = pd.DataFrame({"name": ["=1+1", "a|b <i>$x_1$ & 5%\\"], "value": [-1.5, 20000.0]})


def test_text_stays_text_in_every_format():
    back = pd.read_csv(io.StringIO(to_csv(TABLE)))
    assert back["name"].tolist() == ["'=1+1", TABLE["name"][1]]
    assert back["value"].equals(TABLE["value"])
    assert r"| a\|b \<i\>\$x\_1\$ \& 5%\\ | 20,000 |" in to_markdown(TABLE, "")
    latex = r"a\textbar{}b \textless{}i\textgreater{}\$x\_1\$ \& 5\%\textbackslash{} & 20,000 \\"
    assert latex in to_latex(TABLE, "")


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(tmp_path):
    target = tmp_path / "table.csv"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as partial:
        partial.write_text("half of the n")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("table.csv", "old")]
