"""`maunder submit`."""

import signal

from maunder.spec import SpecError, parse_settings
from maunder_api import Client, Run, ServiceError
from maunder_cli.progress import progress_bar, report_end
from maunder_cli.terminal import FAILED, FINISHED, console, exiting_on


def submit(source: str, changes: list[str], url: str | None, *, wait: bool) -> int:
    with exiting_on(ServiceError, code=FAILED), exiting_on(SpecError), Client(url) as client:
        run = client.submit(source, parse_settings(changes))
        print(run.id, flush=True)
        console.print(f"Watch it at {client.url}/runs/{run.id}")
        return _follow(client, run) if wait else FINISHED


def _follow(client: Client, run: Run) -> int:
    latest = run
    try:
        with progress_bar(run.name) as show:
            for latest in client.follow(run.id):
                show(latest)
    except KeyboardInterrupt:
        console.print("No longer following; the run goes on.")
        return 128 + signal.SIGINT
    return report_end(latest)
