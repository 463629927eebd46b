"""Keeps a spec that a stranger sent from tying up whoever checks it."""

from collections.abc import Iterator
from contextlib import contextmanager

from maunder.limits import OutOfTimeError, limit, time_limit
from maunder.spec.errors import SpecError, problem

MAX_SECONDS = limit("CHECK_SECONDS", 15)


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
