"""The commands and their options. Each imports only what it needs, so that it starts quickly."""

import re
from pathlib import Path
from typing import Annotated

import typer

from maunder_cli import runs
from maunder_cli.options import Changes, Data, Host, Key, Port, SpecSource, Threads, Url, Wait
from maunder_cli.plot import plot
from maunder_cli.validate import validate

app = typer.Typer(
    name="maunder",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_HERE, _SERVICE = "Without the service", "The service"
_REMOTE, _EITHER = "Runs on a service", "A run in a folder or on a service"

Run = Annotated[
    str, typer.Argument(metavar="DIR|ID", help="A run's folder, or its id on a service.")
]
Ranks = Annotated[
    int | None, typer.Option(min=1, help="How many MPI ranks to start, each with --threads.")
]
_RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{8}(-\d+)?")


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
def api(host: Host = None, port: Port = None, data: Data = None) -> None:
    """Start only the dashboard and the API, on the queue at MAUNDER_REDIS_URL."""
    from maunder_cli import serving

    serving.api(host, port, data)


@app.command(rich_help_panel=_SERVICE)
def worker(
    data: Data = None,
    gpu: Annotated[
        bool, typer.Option("--gpu", help="Take the runs with numerics.device: cuda, one per GPU.")
    ] = False,
) -> None:
    """Start only a worker, on the queue at MAUNDER_REDIS_URL."""
    from maunder_cli import serving

    serving.worker(data, gpu=gpu)


@app.command(rich_help_panel=_HERE)
def run(
    spec: SpecSource,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run's folder.")],
    changes: Changes = None,
    threads: Threads = None,
    ranks: Ranks = None,
) -> None:
    """Run a spec here. Exits with 0 if it finishes, 1 if it fails and 2 if it is refused."""
    from maunder_cli import local

    raise typer.Exit(local.run(spec, out, _with_ranks(changes, ranks), threads))


@app.command(rich_help_panel=_EITHER)
def resume(
    run: Run,
    changes: Changes = None,
    threads: Threads = None,
    ranks: Ranks = None,
    url: Url = None,
    wait: Wait = False,
) -> None:
    """Go on from a run's last checkpoint, or extend it with --set time.end=…"""
    changes = _with_ranks(changes, ranks)
    if _is_folder(run, url):
        from maunder_cli import local

        raise typer.Exit(local.resume(Path(run), changes, threads))
    from maunder_cli import remote

    with remote.connected(url) as client:
        resumed = client.resume(run, remote.overrides(changes))
        raise typer.Exit(remote.announce(client, resumed, wait=wait))


@app.command(rich_help_panel=_EITHER)
def fork(
    run: Run,
    at: Annotated[
        float | None, typer.Option(metavar="T", help="Take the snapshot nearest to this time.")
    ] = None,
    changes: Changes = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The new run's folder, to fork a folder.")
    ] = None,
    threads: Threads = None,
    url: Url = None,
    wait: Wait = False,
    key: Key = None,
) -> None:
    """Start a new run from a run's last snapshot, with other parameters or more points."""
    if out is not None:
        from maunder_cli import local

        raise typer.Exit(local.fork(Path(run), out, at, changes or [], threads))
    if _is_folder(run, url):
        raise typer.BadParameter("to fork a folder, say where the new run goes", param_hint="--out")
    from maunder_cli import remote

    with remote.connected(url) as client:
        forked = client.fork(run, remote.overrides(changes), t=at, key=key)
        raise typer.Exit(remote.announce(client, forked, wait=wait))


def _with_ranks(changes: list[str] | None, ranks: int | None) -> list[str]:
    return [*(changes or []), *([f"resources.ranks={ranks}"] if ranks else [])]


def _is_folder(run: str, url: str | None) -> bool:
    return url is None and (not _RUN_ID.fullmatch(run) or Path(run).exists())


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


@app.command(rich_help_panel=_HERE)
def bench(
    sizes: Annotated[
        list[int] | None,
        typer.Option(
            "--size", min=8, metavar="N", help="Time an N³ mesh. Repeatable. Default 32, 64, 128."
        ),
    ] = None,
    threads: Threads = None,
) -> None:
    """Measure how fast this machine runs MHD."""
    from maunder_cli.bench import bench

    bench(sizes or [32, 64, 128], threads)


app.command(rich_help_panel=_EITHER)(plot)
app.command(rich_help_panel=_HERE)(validate)
for name, command in runs.COMMANDS.items():
    app.command(name, rich_help_panel=_REMOTE)(command)


def main() -> None:
    app(prog_name="maunder")
