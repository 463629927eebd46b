"""The commands and their options. Each imports only what it needs, so that it starts quickly."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    name="maunder",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_HERE, _SERVICE = "Without the service", "The service"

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


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"maunder {version('maunder')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Astrophysical MHD simulations as queued jobs, with live plots. Begin with `maunder serve`."""


@app.command(rich_help_panel=_SERVICE)
def serve(host: Host = None, port: Port = None, data: Data = None) -> None:
    """Start the dashboard, the API, a worker and their queue."""
    from maunder_cli import serving

    serving.serve(host, port, data)


@app.command(rich_help_panel=_SERVICE)
def submit(
    spec: SpecSource,
    changes: Changes = None,
    url: Annotated[
        str | None, typer.Option(help="The service. Default MAUNDER_URL, or http://127.0.0.1:8000.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Follow the run until it stops.")] = False,
) -> None:
    """Queue a run on a service, and print its id."""
    from maunder_cli import remote

    raise typer.Exit(remote.submit(spec, changes or [], url, wait=wait))


@app.command(rich_help_panel=_SERVICE)
def api(host: Host = None, port: Port = None, data: Data = None) -> None:
    """Start only the dashboard and the API, on the queue at MAUNDER_REDIS_URL."""
    from maunder_cli import serving

    serving.api(host, port, data)


@app.command(rich_help_panel=_SERVICE)
def worker(data: Data = None) -> None:
    """Start only a worker, on the queue at MAUNDER_REDIS_URL."""
    from maunder_cli import serving

    serving.worker(data)


@app.command(rich_help_panel=_HERE)
def run(
    spec: SpecSource,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run's folder.")],
    changes: Changes = None,
    threads: Threads = None,
) -> None:
    """Run a spec here. Exits with 0 if it finishes, 1 if it fails and 2 if it is refused."""
    from maunder_cli import local

    raise typer.Exit(local.run(spec, out, changes or [], threads))


@app.command(rich_help_panel=_HERE)
def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The run's folder.")],
    changes: Changes = None,
    threads: Threads = None,
) -> None:
    """Go on from a run's last checkpoint, or extend it with --set time.end=…"""
    from maunder_cli import local

    raise typer.Exit(local.resume(folder, changes or [], threads))


@app.command(rich_help_panel=_HERE)
def presets(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Print its YAML.")] = None,
) -> None:
    """List the ready-made problems, or print one to start a spec from."""
    from maunder_cli import catalogue

    if name is None:
        catalogue.list_presets()
    else:
        catalogue.print_preset(name)


def main() -> None:
    app(prog_name="maunder")
