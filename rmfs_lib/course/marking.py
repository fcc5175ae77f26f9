"""Judging a student's number or function, and choosing the hint."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rmfs_lib import checks

RIGHT, WRONG, OPEN = "**right.**", "**not yet.**", "replace the `...` with your answer."
_UNITS = {3600: "seconds and hours", 100: "shares and per cent"}


@dataclass(frozen=True)
class Number:
    """``mistakes`` pairs what to say with the number that deserves it."""

    expected: Callable[[], float]
    hint: str
    mistakes: Mapping[str, float] = field(default_factory=dict)
    tolerance: float = 0.005

    def verdict(self, answer: object) -> str:
        if answer is ... or answer is None:
            return OPEN
        if (value := _as_number(answer)) is None:
            return f"{WRONG} Give a plain number, without quotes or a unit."
        expected = self.expected()
        if self._near(value, expected):
            rough = not math.isclose(value, expected, rel_tol=0.005)
            return f"{RIGHT} More exactly, it is {expected:.3g}." if rough else RIGHT
        known = (advice for advice, wrong in self.mistakes.items() if self._near(value, wrong))
        advice = next(known, None) or _unit_slip(value, expected, self.tolerance) or self.hint
        return f"{WRONG} {advice}"

    def _near(self, value: float, other: float) -> bool:
        return value == other or abs(value - other) <= self.tolerance * abs(other) < math.inf


@dataclass(frozen=True)
class Function:
    """``mistakes`` pairs what to say with the function that deserves it."""

    expected: Callable[..., float]
    cases: Sequence[tuple[Any, ...]]
    hint: str
    mistakes: Mapping[str, Callable[..., float]] = field(default_factory=dict)

    def verdict(self, answer: object) -> str:
        if not callable(answer):
            return f"{WRONG} Pass the function itself: its name, without brackets."
        values = []
        for case in self.cases:
            try:
                result = answer(*case)
            except Exception as error:  # the student's code, so it may be anything
                return f"{WRONG} For {self._named(case)}, your function fails: `{error!r}`."
            if result is ...:
                return OPEN
            if (value := _as_number(result)) is None:
                return (
                    f"{WRONG} Your function must `return` a number, not `{checks.quote(result)}`."
                )
            values.append(value)
        if not (misses := self._misses(values, self.expected)):
            return RIGHT
        known = (
            advice for advice, wrong in self.mistakes.items() if not self._misses(values, wrong)
        )
        case, value = misses[0]
        right = self.expected(*case)
        advice = next(known, None) or _unit_slip(value, right, 1e-6) or self.hint
        return f"{WRONG} For {self._named(case)} you get {value:.6g}, not {right:.6g}. {advice}"

    def _misses(
        self, values: Sequence[float], function: Callable[..., float]
    ) -> list[tuple[tuple[Any, ...], float]]:
        return [
            (case, value)
            for case, value in zip(self.cases, values, strict=True)
            if not math.isclose(value, function(*case), rel_tol=1e-6, abs_tol=1e-12)
        ]

    def _named(self, case: tuple[Any, ...]) -> str:
        names = inspect.signature(self.expected).parameters
        return f"`{', '.join(f'{name}={x}' for name, x in zip(names, case, strict=True))}`"


def _as_number(answer: Any) -> float | None:
    """Python's, NumPy's and SymPy's numbers all count."""
    try:
        return None if isinstance(answer, str | bool) else float(answer)
    except (TypeError, ValueError, OverflowError):
        return None


def _unit_slip(value: float, expected: float, tolerance: float) -> str | None:
    for factor, units in _UNITS.items():
        if any(math.isclose(value * f, expected, rel_tol=tolerance) for f in (factor, 1 / factor)):
            return f"That is off by a factor of about {factor}: mind {units}."
    return None
