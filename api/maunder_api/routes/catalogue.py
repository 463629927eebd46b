"""What the service offers, and whether it is well."""

from functools import cache
from typing import Any

from fastapi import APIRouter, HTTPException

import maunder
from maunder.spec import Spec, presets
from maunder_api.errors import refusals
from maunder_api.models import Health, Preset
from maunder_api.service import TheService
from maunder_worker.queue import QUEUE_ERRORS
from maunder_worker.reports import WorkerReport

router = APIRouter(tags=["Service"])


@router.get("/health", responses=refusals(503), openapi_extra={"security": []})
def check_health(service: TheService) -> Health:
    """Answers 200 when runs can be queued, and the disk has room for them. It needs no token."""
    if full := service.disk.why_full():
        raise HTTPException(503, full)
    return Health(version=maunder.__version__, workers=len(list_workers(service)))


@router.get("/workers", responses=refusals(503))
def list_workers(service: TheService) -> list[WorkerReport]:
    """The live workers, and their load."""
    try:
        return service.queue.live_workers()
    except QUEUE_ERRORS:
        raise HTTPException(
            503, "Redis cannot be reached; check that it is running, and MAUNDER_REDIS_URL"
        ) from None


@router.get("/presets")
def list_presets() -> list[Preset]:
    """Ready-made problems. `{"preset": NAME}` is a whole spec."""
    return [_preset(name) for name in presets()]


@router.get("/schema")
def get_schema() -> dict[str, Any]:
    """The JSON Schema of a spec, once any preset is merged into it."""
    return Spec.model_json_schema()


@cache
def _preset(name: str) -> Preset:
    preset = presets()[name]
    spec = preset.document
    title, description = spec.get("name", name), spec.get("description", "")
    return Preset(name=name, title=title, description=description, spec=spec, yaml=preset.text)
