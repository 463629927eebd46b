"""The dashboard's routes. Only the addresses of its two pages are public."""

from collections.abc import Callable

from fastapi import APIRouter, HTTPException, Request, Response

from maunder.store import RunFolder
from maunder_frontend import assets


def dashboard(find_run: Callable[[str], RunFolder]) -> APIRouter:
    """The pages and what they load. `find_run` raises a 404 HTTPException for an unknown id."""
    router = APIRouter(include_in_schema=False)

    @router.get("/")
    def front_page(request: Request) -> Response:
        return assets.page(request, "front")

    @router.get("/runs/{run_id}")
    def run_page(request: Request, run_id: str) -> Response:
        try:
            find_run(run_id)
        except HTTPException as error:  # the page itself explains, to a person
            return assets.page(request, "run", error.status_code)
        return assets.page(request, "run")

    @router.get("/static/{name:path}")
    def static_file(request: Request, name: str) -> Response:
        return assets.static_file(request, name)

    return router
