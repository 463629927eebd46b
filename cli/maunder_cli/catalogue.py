"""`maunder presets`."""

from rich.console import Console
from rich.table import Table

from maunder.spec import SpecError, presets, problem, unknown
from maunder_cli.terminal import exiting_on


def list_presets() -> None:
    table = Table(box=None, show_header=False, padding=(0, 2, 1, 0))
    table.add_column(style="bold", no_wrap=True)
    for name, preset in presets().items():
        table.add_row(name, preset.document.get("description", ""))
    Console(markup=False).print(table)


def print_preset(name: str) -> None:
    with exiting_on(SpecError):
        if name not in presets():
            raise SpecError(problem("", unknown("preset", name, list(presets()))))
    print(presets()[name].text, end="")
