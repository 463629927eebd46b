"""Set-ups that the method would get wrong, which show only once a spec is on its mesh."""

from collections.abc import Iterator

from maunder.physics.conductors import conductor_problems
from maunder.physics.model import Model
from maunder.spec import Problem


def refusals(model: Model) -> Iterator[Problem]:
    yield from conductor_problems(model)
