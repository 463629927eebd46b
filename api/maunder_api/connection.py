"""The client's way to the service, and what it makes of a refusal."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import httpx

from maunder.spec import Problem, SpecError
from maunder_api.addresses import is_loopback

TIMEOUT_SECONDS = 60

_DEFAULT_URL = "http://127.0.0.1:8000"


class ServiceError(RuntimeError):
    """The service refused a request, or cannot be reached, in which case `status_code` is None."""

    def __init__(self, message: str, status_code: int | None = None) -> None:
        super().__init__(message)
        self.status_code = status_code


class BrokenAnswerError(ServiceError):
    """An answer began, and did not come to its end."""


class Connection:
    def __init__(self, url: str | None = None, *, token: str | None = None) -> None:
        url = url or os.environ.get("MAUNDER_URL") or _DEFAULT_URL
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
        except httpx.InvalidURL as error:
            raise ServiceError(f"{url!r} is not like {_DEFAULT_URL}: {error}") from None
        # The sign-in link that the service prints will do as the address.
        self._token = token or address.params.get("token") or os.environ.get("MAUNDER_TOKEN")
        self.url = str(address.copy_with(query=None)).removesuffix("/sign-in").rstrip("/")
        self._http = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {self._token}"} if self._token else {},
            timeout=TIMEOUT_SECONDS,
            trust_env=not is_loopback(address.host),  # no proxy can reach our loopback
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def _request(self, method: str, path: str, **options: Any) -> httpx.Response:
        with self._stream(method, path, **options) as response:
            response.read()
            return response

    @contextmanager
    def _stream(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **options) as response:
                if not response.is_success:
                    response.read()
                    raise _refusal(response)
                try:
                    yield response
                except httpx.TransportError as error:
                    broken = f"the answer from {self.url} broke off ({error}); try again"
                    raise BrokenAnswerError(broken) from None
        except httpx.TransportError as error:
            raise ServiceError(
                f"cannot reach {self.url}: {error}; start the service with `maunder serve`, "
                "or set MAUNDER_URL to its address"
            ) from None


def _refusal(response: httpx.Response) -> Exception:
    try:
        detail = response.json()["detail"]
    except (ValueError, LookupError, TypeError):
        detail = f"{response.url} answered {response.status_code}; is that a Maunder service?"
    if isinstance(detail, list):
        return SpecError(*(Problem(tuple(fault["loc"]), fault["msg"]) for fault in detail))
    return ServiceError(str(detail), response.status_code)
