"""The dashboard's pages, scripts and styles, as cacheable responses."""

import gzip
import hashlib
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from string import Template

from fastapi import HTTPException, Request, Response

_HERE = Path(__file__).parent

#: Stated here, because the system's table of types is not to be trusted with ES modules.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".webp": "image/webp",
}

_POLICY = "; ".join(
    (
        "default-src 'none'",
        "script-src 'self'",
        "connect-src 'self'",
        "style-src 'self' 'unsafe-inline'",  # Plotly writes its own style sheet
        "img-src 'self' data: blob:",  # and paints heat maps and exports as images
        "base-uri 'none'",
        "form-action 'none'",
        "frame-ancestors 'none'",
    )
)

_HEADERS = {
    "Cache-Control": "private, no-cache",  # keep it, but ask first: an upgrade shows at once
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "same-origin",
    "Vary": "Accept-Encoding",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class _Packed:
    content: bytes
    gzipped: bytes
    tag: str


def page(request: Request, name: str, status: int = 200) -> Response:
    return _respond(request, _HERE / "pages" / f"{name}.html", status)


def static_file(request: Request, name: str) -> Response:
    if name not in _static_files():
        raise HTTPException(404, "the dashboard has no such file")
    return _respond(request, _static_files()[name], 200)


def compressed(request: Request, content: bytes, media_type: str) -> Response:
    """A response that is made for one request, gzipped if the client can take that."""
    headers = {**_HEADERS, "Cache-Control": "no-store"}
    if _takes_gzip(request):
        content, headers["Content-Encoding"] = gzip.compress(content, 1), "gzip"
    return Response(content, media_type=media_type, headers=headers)


def template(name: str) -> str:
    """The HTML of a page, with the parts that it shares with others filled in."""
    text = (_HERE / "pages" / f"{name}.html").read_text("utf-8")
    return re.sub(r"<!-- part: (\w+) -->", lambda part: template(f"parts/{part[1]}"), text)


def pack_plotly() -> None:
    """Compresses the one large file before anyone asks for it."""
    file = _static_files()["plotly.min.js"]
    _pack(file, file.stat().st_mtime_ns)


@cache
def _static_files() -> dict[str, Path]:
    """Every file that may be served, so that no request's text is ever joined to a path."""
    root = _HERE / "static"
    ours = {f.relative_to(root).as_posix(): f for f in root.rglob("*") if f.suffix in _MEDIA_TYPES}
    plotly = find_spec("plotly")  # found, not imported: only its bundle is wanted
    if plotly is None or plotly.origin is None:
        raise ModuleNotFoundError("the dashboard needs the plotly package")
    return {**ours, "plotly.min.js": Path(plotly.origin).parent / "package_data" / "plotly.min.js"}


@lru_cache(maxsize=256)
def _pack(file: Path, modified: int) -> _Packed:
    """`modified` is there for the cache, so that an edited file is read again."""
    content = _framed(file) if file.suffix == ".html" else file.read_bytes()
    tag = f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'
    return _Packed(content, gzip.compress(content, 6), tag)


def _framed(page: Path) -> bytes:
    """A page within what all pages share. Its style sheet and its script go by its name."""
    return Template(template("frame")).substitute(name=page.stem, main=template(page.stem)).encode()


def _takes_gzip(request: Request) -> bool:
    return "gzip" in request.headers.get("Accept-Encoding", "")


def _respond(request: Request, file: Path, status: int) -> Response:
    packed = _pack(file, file.stat().st_mtime_ns)
    headers = {**_HEADERS, "ETag": packed.tag}
    if status == 200 and packed.tag in request.headers.get("If-None-Match", ""):
        return Response(status_code=304, headers=headers)
    if _takes_gzip(request):
        content, headers["Content-Encoding"] = packed.gzipped, "gzip"
    else:
        content = packed.content
    return Response(content, status, headers, _MEDIA_TYPES[file.suffix])
