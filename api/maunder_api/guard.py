"""Decides who gets in, before any route sees the request.

With no token the service trusts this machine, so it must keep out web pages that the machine's
browser has open: the Host check stops DNS rebinding, and the Origin check cross-site requests.
"""

import hashlib
import hmac
import re
from importlib.resources import files
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from maunder_api.addresses import is_loopback

SIGN_IN = "/sign-in"

_OPEN_PATH = "/api/health"
#: Routes that take a POST only for the sake of its body.
_ONLY_READS = re.compile(r"/api/estimate|/ui/.*")
_COOKIE_SECONDS = 30 * 24 * 3600
_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "SAMEORIGIN"}


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, read_token: str | None) -> None:
        self._app = app
        self._token = token
        self._read_token = read_token
        # Cookies ignore the port, so each service on a host needs a name of its own.
        self._cookie_name = f"maunder-{_derive(token or '', 'name')[:8]}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._intercept(HTTPConnection(scope))
        await (answer or self._app)(scope, receive, send_with_headers)

    def _intercept(self, request: HTTPConnection) -> Response | None:
        """The guard's own answer, or None to let the request through."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        path = request.scope["path"]
        if self._token is None and not _names_loopback(host):
            return _refuse(
                f"this service answers only to localhost, not to {host!r}; "
                "set MAUNDER_REQUIRE_TOKEN=1 to reach it by another name, as through a proxy"
            )
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            return _refuse(
                f"a page from {origin!r} may not use this service; use its own dashboard, "
                "or have your proxy pass on the Host header"
            )
        if path == SIGN_IN:
            return self._sign_in(request)
        if self._token is None or path == _OPEN_PATH or self._carries(request, self._token):
            return None
        if not (self._read_token and self._carries(request, self._read_token)):
            return _ask_for_token(request)
        if request.scope.get("method") in ("GET", "HEAD") or _ONLY_READS.fullmatch(path):
            return None
        return _refuse("this token can only look; to change anything, sign in with the main token")

    def _carries(self, request: HTTPConnection, token: str) -> bool:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return _same(bearer.strip(), token)
        return _same(request.cookies.get(self._cookie_name, ""), _derive(token, "cookie"))

    def _sign_in(self, request: HTTPConnection) -> Response:
        response = RedirectResponse("/", 303, {"Cache-Control": "no-store"})
        if self._token is None:
            return response
        given = request.query_params.get("token", "").strip()
        if not (_same(given, self._token) or _same(given, self._read_token)):
            return _ask_for_token(request, "That is not this service's token." if given else "")
        response.set_cookie(
            self._cookie_name,
            _derive(given, "cookie"),
            max_age=_COOKIE_SECONDS,
            httponly=True,
            samesite="lax",
            secure=request.scope["scheme"] == "https",
        )
        return response


def _derive(token: str, purpose: str) -> str:
    return hmac.new(token.encode(), purpose.encode(), hashlib.sha256).hexdigest()


def _same(given: str, secret: str | None) -> bool:
    return secret is not None and hmac.compare_digest(given.encode(), secret.encode())


def _names_loopback(host_header: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host_header}").hostname or "")
    except ValueError:
        return False


def _refuse(detail: str) -> Response:
    return JSONResponse({"detail": detail}, 403)


def _ask_for_token(request: HTTPConnection, notice: str = "") -> Response:
    headers = {"WWW-Authenticate": "Bearer", "Cache-Control": "no-store"}
    if "text/html" in request.headers.get("accept", ""):
        page = files(__package__).joinpath("sign_in.html").read_text("utf-8")
        return HTMLResponse(page.replace("<!-- notice -->", notice), 401, headers)
    detail = (
        "this service needs its token, which it prints when it starts; send the header "
        "`Authorization: Bearer TOKEN`, or set MAUNDER_TOKEN for Maunder's own clients"
    )
    return JSONResponse({"detail": detail}, 401, headers)
