"""Messages and exit codes. Results go to standard output, and all else to standard error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer
from rich.console import Console

FINISHED, FAILED, REFUSED = 0, 1, 2

# Names and messages are shown as they are: never as markup, and never broken across lines.
console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def printable(text: str) -> str:
    """With escapes in place of control characters, by which a name could drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@contextmanager
def exiting_on(*errors: type[Exception], code: int = REFUSED) -> Iterator[None]:
    """For errors whose message gives the cause and the mend, and which need no traceback."""
    try:
        yield
    except errors as error:
        for line in str(error).splitlines():
            console.print(f"maunder: {printable(line)}", style="red")
        raise typer.Exit(code) from None
