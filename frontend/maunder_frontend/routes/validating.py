"""What the validation page loads."""

import json

from fastapi import APIRouter, HTTPException, Request, Response

from maunder_frontend import assets, validation
from maunder_frontend.figures import View, style
from maunder_frontend.figures.panel import ThemeName

router = APIRouter()


@router.get("/ui/validation")
def standing(request: Request, theme: ThemeName = "light", held: int = 0) -> Response:
    """Without the first `held` studies, which the browser has."""
    found = validation.standing()
    found |= {"done": len(found["studies"]), "studies": found["studies"][held:]}
    return assets.compressed(request, _recoloured(json.dumps(found), theme), "application/json")


@router.post("/validation", status_code=204)
def start() -> None:
    try:
        validation.start()
    except OSError as error:
        mend = "set MAUNDER_CACHE to a folder that the service can write to"
        raise HTTPException(507, f"cannot keep the results: {error.strerror}; {mend}") from None


def _recoloured(text: str, theme: ThemeName) -> bytes:
    """The studies draw in the colours of the light theme."""
    old, new = ([t.ink, t.muted, t.grid, *t.lines] for t in map(_theme, ("light", theme)))
    swaps = dict(zip(old, new, strict=True))
    return '"'.join(swaps.get(part, part) for part in text.split('"')).encode()


def _theme(name: ThemeName) -> style.Theme:
    return style.theme(View(theme=name))
