"""How the numbers of a check become a row of the claims table."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from stochfire.theory.containment import FALSE, NEEDS_READING, PROOF_FAILS

HOLDS, UNDECIDED, UNTESTED = "holds on the cases tried", "undecided", "not tested"

_ROUNDING = 1e-9


class Case(NamedTuple):
    """A number that was found, and the range in which a claim puts it."""

    setting: str
    found: float
    low: float = -math.inf
    high: float = math.inf
    strict: bool = False
    """Whether the ends of the range are outside it."""
    quoted: bool = False
    """Whether to quote this case, if it is broken, before any that miss by more."""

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


Variant = tuple[str, Iterable[Case]]
"""A few words, and the cases that test them."""


def equal(setting: str, found: float, claimed: float) -> Case:
    return Case(setting, found, claimed, claimed)


def finite(setting: str, found: float, quoted: bool = False) -> Case:
    return Case(setting, found, strict=True, quoted=quoted)


def judge(
    claim: str,
    statement: str,
    method: str,
    cases: Iterable[Case],
    *,
    reading: Variant | None = None,
    repair: Variant | None = None,
    proof: Variant | None = None,
    details: str = "",
) -> Claim:
    """The row of a claim, whose verdict follows from the cases.

    A broken case makes the claim false, unless a `reading` that its context supports has none. A `repair` is
    a different statement, so it is reported and changes no verdict. If no case is broken but one of `proof`
    is, which tests a step of the paper's argument, the proof fails.
    """
    cases = list(cases)
    numbers, verdict = [_tally(cases)], HOLDS if cases else UNTESTED
    if worst := _worst(cases):
        verdict = f"{FALSE}: {worst}"
        if reading and (read := list(reading[1])):
            numbers.append(f"To the letter, {worst}. So read: {_tally(read)}")
            verdict = verdict if _worst(read) else f"{NEEDS_READING}: {reading[0]}"
        if repair:
            numbers.append(f"Repair: {repair[0]}. Then {_tally(list(repair[1]))}")
    elif proof:
        steps = list(proof[1])
        numbers.append(f"The proof uses that {proof[0]}: {_tally(steps)}")
        if worst := _worst(steps):
            verdict = f"{PROOF_FAILS}: {worst}"
    return Claim(claim, statement, method, " ".join([*numbers, details]).strip(), verdict)


def number(value: float) -> str:
    text = f"{value:,.0f}" if abs(value) >= 1e4 else f"{round(value, 12) + 0:.5g}"
    return text.replace("inf", "∞").replace("-", "−")


def _worst(cases: list[Case]) -> Case | None:
    return max(
        (case for case in cases if case.broken), key=lambda case: (case.quoted, case.miss), default=None
    )


def _tally(cases: list[Case]) -> str:
    if not cases:
        return "No case tests it."
    return f"{sum(not case.broken for case in cases):,} of {len(cases):,} cases agree."
