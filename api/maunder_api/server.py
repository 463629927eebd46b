"""Runs the app under uvicorn."""

import socket
from collections.abc import Callable
from types import FrameType
from urllib.parse import urlencode

import uvicorn

from maunder_api.app import create_app
from maunder_api.guard import SIGN_IN
from maunder_api.service import Service
from maunder_api.settings import ApiSettings, access_token
from maunder_worker.reaper import Reaper, repeating

_RESCAN_SECONDS = 10


def link(host: str, port: int, token: str | None) -> str:
    """The address to open in a browser on this machine."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    path = f"{SIGN_IN}?{urlencode({'token': token})}" if token else "/"
    return f"http://[{host}]:{port}{path}" if ":" in host else f"http://{host}:{port}{path}"


def run_api(
    settings: ApiSettings, listener: socket.socket, on_ready: Callable[[str], None]
) -> None:
    """Serve until SIGTERM or Ctrl-C. `on_ready` is given the dashboard's link."""
    service = Service(settings)
    token = access_token(settings)

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            on_ready(link(settings.host, listener.getsockname()[1], token))

        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            service.closing.set()
            super().handle_exit(sig, frame)

    config = uvicorn.Config(
        create_app(service, token),
        log_config=None,
        access_log=False,  # it would record the sign-in link
        timeout_graceful_shutdown=3,
    )
    with (
        repeating(Reaper(service.registry, service.queue).sweep, settings.beat_seconds),
        repeating(service.registry.index.rescan, _RESCAN_SECONDS),
        repeating(service.registry.tidy, _RESCAN_SECONDS),
    ):
        Server(config).run([listener])
