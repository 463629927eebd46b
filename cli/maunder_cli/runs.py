"""The commands for runs and sweeps on a service, and their options."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from maunder_cli.options import Changes, Key, SpecSource, Url, Wait

RunId = Annotated[str, typer.Argument(metavar="ID", help="A run's id.")]
IsSweep = Annotated[bool, typer.Option("--sweep", help="The id is a sweep's.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's whole answer.")]
Results = Annotated[
    list[str] | None,
    typer.Option("--result", help="A column of a sweep's table, as in 'growth(brms)'. Repeatable."),
]
State = StrEnum("State", ["queued", "running", "finished", "failed", "cancelled"])


def submit(
    spec: SpecSource,
    changes: Changes = None,
    url: Url = None,
    wait: Wait = False,
    key: Key = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what it would cost, with any warnings.")
    ] = False,
) -> None:
    """Queue a run, and print its id."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        overrides = remote.overrides(changes)
        if dry_run:
            raise typer.Exit(remote.dry_run(client, spec, overrides))
        raise typer.Exit(
            remote.announce(client, client.submit(spec, overrides, key=key), wait=wait)
        )


def sweep(
    spec: SpecSource,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=V1,V2,…", help="The values to try for a key. Repeatable."),
    ],
    results: Results = None,
    changes: Changes = None,
    url: Url = None,
    wait: Wait = False,
    key: Key = None,
) -> None:
    """Queue a run for every combination of some values, and print the sweep's id."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        grid, overrides = remote.parse_grid(vary), remote.overrides(changes)
        made = client.submit_sweep(spec, grid, overrides, results=results or (), key=key)
        print(made.id, flush=True)
        if wait:
            raise typer.Exit(remote.follow_sweep(client, made))


def list_runs(
    state: Annotated[State | None, typer.Option(help="Only runs in this state.")] = None,
    name: Annotated[str | None, typer.Option(help="Only runs with this in their name.")] = None,
    sweeps: Annotated[bool, typer.Option("--sweeps", help="List the sweeps instead.")] = False,
    limit: Annotated[int, typer.Option(min=1, max=1000, help="The most to show.")] = 50,
    offset: Annotated[int, typer.Option(min=0, help="How many to skip.")] = 0,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """List the runs, newest first."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        remote.show(
            client.list_sweeps(limit=limit, offset=offset)
            if sweeps
            else client.list(state=state, name=name, limit=limit, offset=offset),  # type: ignore[arg-type]
            as_json=as_json,
        )


def status(
    run_id: RunId,
    is_sweep: IsSweep = False,
    results: Results = None,
    as_json: AsJson = False,
    url: Url = None,
) -> None:
    """Show where a run stands, or a sweep's table."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        is_table = is_sweep or results
        found = client.sweep_status(run_id, results or ()) if is_table else client.status(run_id)
        remote.show(found, as_json=as_json)


def follow(run_id: RunId, is_sweep: IsSweep = False, url: Url = None) -> None:
    """Show a progress bar until a run stops. Exits with 0 if it finishes."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        if is_sweep:
            raise typer.Exit(remote.follow_sweep(client, client.sweep_status(run_id)))
        raise typer.Exit(remote.follow(client, client.status(run_id)))


def log(
    run_id: RunId,
    tail: Annotated[int, typer.Option(min=1, help="How many of its last lines.")] = 1000,
    url: Url = None,
) -> None:
    """Print a run's log."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        remote.show_log(client.log(run_id, tail=tail))


def download(
    run_id: RunId,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="NAME.csv for the series, NAME.zip for it all.")
    ],
    url: Url = None,
) -> None:
    """Save a run's series, or its whole folder."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        raise typer.Exit(remote.download(client, run_id, file))


def cancel(run_id: RunId, is_sweep: IsSweep = False, url: Url = None) -> None:
    """Stop a run at a checkpoint."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        remote.show(client.cancel_sweep(run_id) if is_sweep else client.cancel(run_id))


def delete(run_id: RunId, is_sweep: IsSweep = False, url: Url = None) -> None:
    """Stop a run, and remove it with all its output."""
    from maunder_cli import remote

    with remote.connected(url) as client:
        (client.delete_sweep if is_sweep else client.delete)(run_id)


COMMANDS: dict[str, Callable[..., None]] = {
    "submit": submit,
    "sweep": sweep,
    "list": list_runs,
    "status": status,
    "follow": follow,
    "log": log,
    "download": download,
    "cancel": cancel,
    "delete": delete,
}
