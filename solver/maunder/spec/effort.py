"""Keeps a spec that a stranger sent from tying up whoever checks it."""

from collections.abc import Iterator
from contextlib import contextmanager

from maunder.limits import OutOfTimeError, is_time_limited, limit, time_limit
from maunder.spec.errors import Problem, SpecError, problem
from maunder.spec.mesh import MeshSpec

MAX_SECONDS = limit("CHECK_SECONDS", 15)
MAX_POINTS = limit("CHECK_POINTS", 2**25)

#: Checks look at about this many points of a mesh, and at whole lines through them.
_SAMPLE = 100_000


def overlong_axes(mesh: MeshSpec) -> Iterator[Problem]:
    """Within `limited_effort`, those whose lines would fill the memory before time is up."""
    for axis in mesh.active if is_time_limited() and not mesh.points else ():
        lines = min(mesh.size / mesh[axis].n, _SAMPLE ** (1 - 1 / len(mesh.active)))
        if mesh[axis].n > (most := int(MAX_POINTS / lines)):
            cause = f"the service checks at most {most:,} here (MAUNDER_MAX_CHECK_POINTS)"
            yield problem(f"mesh.{axis}.n", f"{cause}; use fewer points, or `maunder run`")


@contextmanager
def limited_effort(extra_seconds: float = 0) -> Iterator[None]:
    """Raises `SpecError` if the block takes too much of the processor's time, or of memory."""
    try:
        with time_limit(MAX_SECONDS + extra_seconds):
            yield
    except OutOfTimeError:
        cost = f"over {MAX_SECONDS + extra_seconds:g} s (MAUNDER_MAX_CHECK_SECONDS)"
        mend = "simplify its formulas, or use `maunder run`"
        raise SpecError(problem("", f"checking this spec takes {cost}; {mend}")) from None
    except MemoryError:
        mend = "use fewer points, or simplify its formulas"
        raise SpecError(problem("", f"there is too little memory to check this; {mend}")) from None
