"""The dashboard's routes. Only the addresses of its pages are public.

A token that may only look can post under /ui, so nothing there changes anything or starts work.
"""

from importlib import import_module
from threading import Thread

from fastapi import APIRouter, HTTPException, Request, Response

from maunder_frontend import assets
from maunder_frontend.gallery import gallery
from maunder_frontend.routes import comparing, editing, running, validating
from maunder_frontend.routes.drawing import FindRun


def dashboard(find_run: FindRun) -> APIRouter:
    """The pages and what they load. `find_run` raises a 404 HTTPException for an unknown id."""
    router = APIRouter(include_in_schema=False)

    @router.get("/")
    def front_page(request: Request) -> Response:
        return assets.page(request, "front")

    @router.get("/new")
    def editor_page(request: Request) -> Response:
        return assets.page(request, "editor")

    @router.get("/runs/{run_id}")
    def run_page(request: Request, run_id: str) -> Response:
        try:
            find_run(run_id)
        except HTTPException as error:  # the page itself explains, to a person
            return assets.page(request, "run", error.status_code)
        return assets.page(request, "run")

    @router.get("/compare")
    def compare_page(request: Request) -> Response:
        return assets.page(request, "compare")

    @router.get("/sweeps/{sweep_id}")
    def sweep_page(request: Request) -> Response:
        return assets.page(request, "sweep")

    @router.get("/validation")
    def validation_page(request: Request) -> Response:
        return assets.page(request, "validation")

    @router.get("/static/{name:path}")
    def static_file(request: Request, name: str) -> Response:
        return assets.static_file(request, name)

    router.get("/ui/gallery")(gallery)
    router.include_router(editing.router(find_run))
    router.include_router(running.router(find_run))
    router.include_router(comparing.router(find_run))
    router.include_router(validating.router)
    Thread(target=_warm_up, name="dashboard warm-up").start()
    return router


def _warm_up() -> None:
    """Slow work that neither the service's start nor its first visitor should wait for."""
    assets.pack_plotly()  # first, since compressing lets the thread that is starting go on
    gallery()
    for module in ("xarray", "maunder.analysis"):  # for the fits
        import_module(module)
