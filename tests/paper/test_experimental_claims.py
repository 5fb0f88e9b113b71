import math

import pandas as pd
import pytest

from stochfire.paper.claims.experimental import check


def verdicts(gap=(-9, -12, -6), constant_doses=100, first_doses=50, printed=13, burnt=18):
    names = {"network": "mine", "title": "My $ net"}
    summary = pd.DataFrame(
        {"budget": ["mgr", "egr", "constant"], "doses_mean": [99, 102, constant_doses]}
        | {"steps_mean": 10, "first_doses_mean": [first_doses, 60, 10]}
        | names
    )
    differences = pd.DataFrame(
        [
            ("egr", "constant", "final_infected", -20, -25, -15),
            ("mgr", "constant", "final_infected", *gap),
            ("egr", "mgr", "final_infected", 5, 4, 6),
            ("egr", "constant", "doses", 5, 4, 6),
        ],
        columns=["first", "second", "measure", "mean", "low", "high"],
    ).assign(**names)
    table1 = pd.DataFrame(
        {"network": "My $ net", "statistic": ["clustering", "diameter"], "computed": [0.49698, 13]}
        | {"printed": pd.array([printed and 0.497, printed], "Float64")}
    ).eval("agrees = computed.round(3) == printed", engine="python")
    figure1 = burnt and {"result": pd.DataFrame([{"loss": burnt, "lower_bound": 18, "steps": 8}])}
    claims = check(summary, differences, table1, figure1)
    assert "My $ net" in claims["claim"][1]
    return claims["verdict"].tolist()


def test_results_that_bear_the_paper_out():
    assert verdicts() == ["holds on the cases tried"] * 5


@pytest.mark.parametrize(
    ("change", "row", "verdict"),
    [
        ({"burnt": 19}, 0, "fails: loss: found 19, claimed 18"),
        ({"burnt": None}, 0, "not tested"),
        ({"gap": (9, 6, 12)}, 1, "fails: final infected, mgr minus constant: found 9"),
        ({"gap": (-1, -4, 2)}, 1, "undecided"),
        ({"gap": (-9, math.nan, math.nan)}, 1, "undecided"),
        ({"constant_doses": 200}, 2, "fails: doses of constant, against mgr: found 200"),
        ({"first_doses": 3}, 3, "fails: first doses of mgr: found 3, claimed above 9.9"),
        ({"printed": 11}, 4, "fails: diameter: found 13, claimed 11"),
        ({"printed": None}, 4, "not tested"),
    ],
)
def test_each_verdict_follows_its_own_numbers(change, row, verdict):
    found = verdicts(**change)
    assert found.pop(row).startswith(verdict)
    assert found == ["holds on the cases tried"] * 4
