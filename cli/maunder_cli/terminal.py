"""Messages and exit codes. Results go to standard output, and all else to standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer
from rich.console import Console

FINISHED, FAILED, REFUSED = 0, 1, 2

# Names and messages are shown as they are: never as markup, and never broken across lines.
console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


@contextmanager
def exiting_on(*errors: type[Exception], code: int = REFUSED) -> Iterator[None]:
    """For errors whose message gives the cause and the mend, and which need no traceback."""
    try:
        yield
    except errors as error:
        for line in str(error).splitlines():
            console.print(f"maunder: {line}", style="red")
        raise typer.Exit(code) from None
