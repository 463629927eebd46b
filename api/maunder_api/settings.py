"""Where the API listens, and the token that it asks for."""

import errno
import os
import re
import secrets
import socket
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

from pydantic import ByteSize, Field, PositiveInt, SecretStr, field_validator

from maunder_api.addresses import is_loopback
from maunder_worker.errors import SetupError
from maunder_worker.settings import Bytes, Settings

_TOKEN = re.compile(r"[!-~]{16,}")
_TOKEN_RULE = "a token is 16 or more ASCII letters, digits or signs, with no spaces"


class ApiSettings(Settings):
    host: str = Field(default="127.0.0.1", min_length=1)
    port: int = Field(default=8000, ge=0, le=65535)
    token: SecretStr | None = None
    require_token: bool = False
    """Ask for a token on loopback too, as on a shared machine or behind a proxy."""
    read_token: SecretStr | None = None
    """A second token, whose holders can look but change nothing."""
    max_body: Bytes = ByteSize(10**6)
    max_upload: Bytes = ByteSize(10**10)
    max_memory: Bytes | None = None
    """By default, that of the largest machine: this one, or a live worker's."""
    max_sweep: PositiveInt = 1000
    max_queue: PositiveInt = 5000

    @field_validator("token", "read_token")
    @classmethod
    def _hard_to_guess(cls, token: SecretStr | None) -> SecretStr | None:
        if token is not None and not _TOKEN.fullmatch(token.get_secret_value()):
            raise ValueError(f"{_TOKEN_RULE}; give a longer one, or unset it")
        return token


def listen(settings: ApiSettings) -> socket.socket:
    """Take the port. Doing so first means that nothing else is started in vain."""
    host, port = settings.host, settings.port
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SetupError(
                f"port {port} is in use; stop what is using it, or choose another with --port"
            ) from None
        raise SetupError(
            f"cannot listen on {host}, port {port}: {error.strerror}; check --host and --port"
        ) from None
    # Connections inherit this. Without it, each answer's body waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def access_token(settings: ApiSettings) -> str | None:
    """The token that requests must carry, or None if only this machine can make any."""
    if settings.token and settings.token == settings.read_token:
        raise SetupError("MAUNDER_READ_TOKEN is the same as MAUNDER_TOKEN; choose another")
    if settings.token:
        return settings.token.get_secret_value()
    if is_loopback(settings.host) and not (settings.require_token or settings.read_token):
        return None
    file = settings.data / "token"
    try:
        if not file.exists():
            _make_token(file)
        token = file.read_text(errors="replace").strip()
    except OSError as error:
        raise SetupError(
            f"cannot keep a token in {file}: {error.strerror}; set MAUNDER_TOKEN instead"
        ) from None
    if not _TOKEN.fullmatch(token):
        raise SetupError(f"{file} is damaged: {_TOKEN_RULE}; delete it to have another made")
    return token


def _make_token(file: Path) -> None:
    """The file has mode 600 from the first, and of two APIs that start at once, one wins."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with NamedTemporaryFile("w", dir=file.parent) as draft:
        print(secrets.token_urlsafe(32), file=draft, flush=True)
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            file.hardlink_to(draft.name)
