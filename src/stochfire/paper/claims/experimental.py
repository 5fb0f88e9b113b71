"""The claims that are judged from other results: the experiment of Section 6.2, Table 1 and Figure 1."""

import math
from collections.abc import Iterator

import pandas as pd

from stochfire.paper.claims.verdicts import HOLDS, UNDECIDED, UNTESTED, Case, Claim, equal, judge, number

_RULES = {"egr": "EGR", "mgr": "mgr"}
_EQUAL_WITHIN = 0.05


def check(
    summary: pd.DataFrame,
    differences: pd.DataFrame,
    table1: pd.DataFrame,
    figure1: dict[str, pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """Rows of the claims table: Figure 1, three for each network that was run, and Table 1."""
    claims = [_grid_optimum(figure1)]
    for network, rows in summary.groupby("network", sort=False):
        title, by_budget = rows["title"].iloc[0], rows.set_index("budget")
        claims += [
            _fewer_infected(title, differences[differences["network"] == network]),
            _equal_doses(title, by_budget),
            _early_doses(title, by_budget),
        ]
    return pd.DataFrame([*claims, *_table1(table1)])


def _grid_optimum(figure1: dict[str, pd.DataFrame] | None) -> Claim:
    cases, details = [], ""
    if figure1 is not None:
        loss, bound, steps = figure1["result"].loc[0, ["loss", "lower_bound", "steps"]]
        cases = [
            equal("loss", loss, 18),
            equal("proven lower bound", bound, 18),
            Case("steps", steps, high=8),
        ]
        details = f"Loss {number(loss)}, proven lower bound {number(bound)}, {number(steps)} steps."
    return judge(
        "Figure 1",
        "On the two-dimensional grid with b = 2 and p = 1, the least loss is 18, reached in 8 steps.",
        "The integer program behind Figure 1.",
        cases,
        details=details,
    )


def _fewer_infected(title: str, differences: pd.DataFrame) -> Claim:
    gaps = differences.query("measure == 'final_infected' and second == 'constant'")
    cases, details = [], []
    for rule, mean, low, high in gaps[["first", "mean", "low", "high"]].itertuples(index=False):
        setting = f"{_RULES[rule]} minus constant"
        interval = "one sample, so no interval" if math.isnan(low) else f"{number(low)} to {number(high)}"
        details.append(f"{setting}: {number(mean)} ({interval}).")
        if high < 0 or low >= 0:
            cases.append(Case(f"final infected, {setting}", mean, high=0, strict=True))
    claim = judge(
        f"Figure 7, {title}: fewer infected",
        "A state-dependent budget ends with fewer infected nodes than the constant one.",
        "Paired differences in final infected nodes. One counts if its 95% interval excludes 0.",
        cases,
    )._replace(numbers=" ".join(details))
    if len(cases) < len(gaps) and claim.verdict in (HOLDS, UNTESTED):
        return claim._replace(verdict=f"{UNDECIDED}: too few samples to tell a difference from 0")
    return claim


def _equal_doses(title: str, by_budget: pd.DataFrame) -> Claim:
    doses = by_budget["doses_mean"]
    margins = (1 - _EQUAL_WITHIN, 1 + _EQUAL_WITHIN)
    return judge(
        f"Figure 7, {title}: equal budgets",
        "The constant strategy consumes an equal global budget.",
        f"Mean doses given in a run; equal means within {_EQUAL_WITHIN:.0%}.",
        (
            Case(f"doses of constant, against {name}", doses["constant"], *(doses[rule] * m for m in margins))
            for rule, name in _RULES.items()
        ),
        details=" ".join(f"{_RULES.get(rule, rule)}: {number(mean)}." for rule, mean in doses.items()),
    )


def _early_doses(title: str, by_budget: pd.DataFrame) -> Claim:
    first, usual = by_budget["first_doses_mean"], by_budget["doses_mean"] / by_budget["steps_mean"]
    return judge(
        f"Figure 7, {title}: early doses",
        "A state-dependent budget spends more at the beginning.",
        "Each rule's doses in the first step against its own doses in an average step.",
        (
            Case(f"first doses of {name}", first[rule], low=usual[rule], strict=True)
            for rule, name in _RULES.items()
        ),
        details=" ".join(
            f"{_RULES.get(rule, rule)}: {number(first[rule])} first, {number(usual[rule])} on average."
            for rule in by_budget.index
        ),
    )


def _table1(table1: pd.DataFrame) -> Iterator[Claim]:
    statement, method = (
        "The networks have the printed statistics.",
        "Each is computed from the network's file.",
    )
    printed = table1.dropna(subset="printed")
    if printed.empty:
        yield Claim("Table 1", statement, method, "The paper prints none for these networks.", UNTESTED)
    for title, rows in printed.groupby("network", sort=False):
        # `agrees` allows for the rounding of the printed value.
        cases = (
            equal(r.statistic, r.printed if r.agrees else r.computed, r.printed) for r in rows.itertuples()
        )
        yield judge(f"Table 1, {title}", statement, method, cases)
