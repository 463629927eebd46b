"""What a study is, and what it finds."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, SupportsFloat, TypeAlias

from maunder.validation.figures import Figure
from maunder.validation.laboratory import Laboratory


@dataclass(frozen=True)
class Check:
    name: str
    measured: SupportsFloat
    expected: float
    tolerance: float
    """The largest difference between the two that passes."""
    paper: float | None = None

    def as_data(self) -> dict[str, Any]:
        measured = float(self.measured)
        return {
            "name": self.name,
            "paper": self.paper,
            "expected": self.expected,
            "measured": measured if math.isfinite(measured) else None,
            "tolerance": self.tolerance,
            "passed": bool(abs(measured - self.expected) <= self.tolerance),
        }


def within(
    share: float, name: str, measured: SupportsFloat, expected: float, paper: float | None = None
) -> Check:
    """A check whose tolerance is a share of the expected value."""
    return Check(name, measured, expected, share * abs(expected), paper)


Findings: TypeAlias = Iterable[Check | Figure]


@dataclass(frozen=True)
class Study:
    key: str
    title: str
    method: str
    """What is run and measured, and where the expected values come from."""
    perform: Callable[[Laboratory], Findings]
    corrections: tuple[str, ...] = ()
    """Where the paper's numbers cannot be reproduced, and why."""
    is_long: bool = False


def study(
    key: str, title: str, method: str, *corrections: str, is_long: bool = False
) -> Callable[[Callable[[Laboratory], Findings]], Study]:
    return lambda perform: Study(key, title, method, perform, corrections, is_long)
