"""How the numbers of a check become a row of the claims table."""

import math
from collections.abc import Iterable
from typing import NamedTuple

HOLDS, CORRECTED, FAILS = "holds on the cases tried", "holds with a correction", "fails"
UNDECIDED, UNTESTED = "undecided", "not tested"

_ROUNDING = 1e-9


class Case(NamedTuple):
    """A number that was found, and the range in which a claim puts it."""

    setting: str
    found: float
    low: float = -math.inf
    high: float = math.inf
    strict: bool = False
    """Whether the ends of the range are outside it."""

    @property
    def broken(self) -> bool:
        if self.strict:
            return not self.low < self.found < self.high
        return not self.low - _ROUNDING <= self.found <= self.high + _ROUNDING

    @property
    def miss(self) -> float:
        return max(self.low - self.found, self.found - self.high)

    def __str__(self) -> str:
        low, high = number(self.low), number(self.high)
        if self.low == self.high:
            claimed = low
        elif self.low > -math.inf and self.high < math.inf:
            claimed = f"from {low} to {high}"
        elif self.low > -math.inf:
            claimed = f"above {low}" if self.strict else f"at least {low}"
        elif self.high < math.inf:
            claimed = f"below {high}" if self.strict else f"at most {high}"
        else:
            claimed = "finite"
        return f"{self.setting}: found {number(self.found)}, claimed {claimed}"


class Claim(NamedTuple):
    """A row of the claims table."""

    claim: str
    statement: str
    method: str
    numbers: str
    verdict: str


def equal(setting: str, found: float, claimed: float) -> Case:
    return Case(setting, found, claimed, claimed)


def judge(
    claim: str,
    statement: str,
    method: str,
    cases: Iterable[Case],
    correction: tuple[str, Iterable[Case]] | None = None,
    details: str = "",
) -> Claim:
    """The row of a claim. Its verdict follows from the cases alone, and quotes the one that misses most."""
    cases = list(cases)
    broken = [case for case in cases if case.broken]
    numbers, verdict = _tally(cases), HOLDS if cases else UNTESTED
    if broken:
        worst = max(broken, key=lambda case: case.miss)
        verdict = f"{FAILS}: {worst}"
        if correction is not None:
            mended = list(correction[1])
            numbers += f" The worst is {worst}. Corrected: {_tally(mended)}"
            if mended and not any(case.broken for case in mended):
                verdict = f"{CORRECTED}: {correction[0]}"
    return Claim(claim, statement, method, f"{numbers} {details}".strip(), verdict)


def number(value: float) -> str:
    text = f"{value:,.0f}" if abs(value) >= 1e4 else f"{round(value, 12) + 0:.5g}"
    return text.replace("inf", "∞").replace("-", "−")


def _tally(cases: list[Case]) -> str:
    return f"{sum(not case.broken for case in cases):,} of {len(cases):,} cases agree."
