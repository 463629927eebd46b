"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

SpecSource = Annotated[
    str, typer.Argument(metavar="SPEC", help="A YAML or JSON file, or a preset's name.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in time.end=2. Repeatable."),
]
Threads = Annotated[int | None, typer.Option(min=1, help="How many threads to use.")]
Host = Annotated[
    str | None,
    typer.Option(
        help="The address to listen on. All but loopback need a token. Default 127.0.0.1."
    ),
]
Port = Annotated[
    int | None, typer.Option(min=0, max=65535, help="The port; 0 takes a free one. Default 8000.")
]
Data = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where runs are kept. Default ./maunder-data.")
]
Url = Annotated[
    str | None, typer.Option(help="The service. Default MAUNDER_URL, or http://127.0.0.1:8000.")
]
Wait = Annotated[bool, typer.Option("--wait", help="Follow it until it stops.")]
Key = Annotated[
    str | None, typer.Option(help="Any text. The same command with it again makes nothing new.")
]
