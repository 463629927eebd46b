"""`maunder plot`. The figures are imported only once the command runs."""

from pathlib import Path
from typing import Annotated, NoReturn

import typer

from maunder_cli.terminal import REFUSED, console


def plot(
    run: Annotated[str, typer.Argument(metavar="DIR|URL", help="A run's folder, or its address.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The page. Default figures.html, in DIR or else here."),
    ] = None,
    time: Annotated[
        float | None, typer.Option(help="The time that the page opens at. Default the latest.")
    ] = None,
    choose: Annotated[
        list[str] | None,
        typer.Option(metavar="MENU=VALUE", help="Set a menu, as in slice.field=rho. Repeatable."),
    ] = None,
) -> None:
    """Write a run's figures to one page that needs no server."""
    from maunder import RunError
    from maunder_frontend.standalone import standalone_page

    choices = dict(choice.partition("=")[::2] for choice in choose or ())
    try:
        page = standalone_page(run, time, choices)
    except (RunError, ValueError) as error:
        _refuse(str(error))
    folder = Path(run) if (Path(run) / "output.zarr").is_dir() else Path()
    out = out or folder / "figures.html"
    try:
        out.write_text(page, encoding="utf-8")
    except OSError as error:
        mend = "give --out a file in a folder that you can write to"
        _refuse(f"cannot write {out}: {error.strerror}; {mend}")
    print(out)


def _refuse(why: str) -> NoReturn:
    console.print(f"maunder: {why}", style="red")
    raise typer.Exit(REFUSED) from None
