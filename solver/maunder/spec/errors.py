"""What is wrong with a spec, and how to mend it."""

from typing import NamedTuple, TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]


class Problem(NamedTuple):
    loc: KeyPath
    msg: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.loc))}: {self.msg}" if self.loc else self.msg


class SpecError(ValueError):
    """A spec is refused. Each of `problems` has a key's path (`loc`) and a mend (`msg`)."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SpecWarning(UserWarning):
    """A spec runs, but is likely to mislead. `problem` has a key's path and a mend."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


def problem(key: str, message: str) -> Problem:
    """A problem at a dotted key such as mesh.x.n."""
    return Problem(tuple(key.split(".")) if key else (), message)
