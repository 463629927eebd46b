"""The routes under /api, a module to a subject."""

from fastapi import APIRouter

from maunder_api.routes import catalogue, events, output, runs, sweeps

router = APIRouter(prefix="/api")
for subject in (runs, events, output, sweeps, catalogue):
    router.include_router(subject.router)
