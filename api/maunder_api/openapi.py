"""The parts of the OpenAPI document that FastAPI cannot infer, as routes read their own bodies."""

from copy import deepcopy
from functools import cache
from typing import Any

from fastapi import FastAPI

from maunder.spec import Spec, presets, to_yaml
from maunder_api.errors import refusals
from maunder_api.models import Problems, Refusal
from maunder_api.sweeps import SweepRequest

DESCRIPTION = """
Astrophysical MHD simulations as queued jobs. Submit a spec, follow its events, and read its output
with xarray while it runs. The [dashboard](/) does the same in a browser.

    curl -d '{"preset": "shock-tube"}' http://127.0.0.1:8000/api/runs
"""

_COMPONENTS = "#/components/schemas/"


def _body(schema: dict[str, Any], examples: dict[str, Any], *, required: bool) -> dict[str, Any]:
    as_json = {name: {"value": example} for name, example in examples.items()}
    as_yaml = {name: {"value": to_yaml(example)} for name, example in examples.items()}
    content = {
        "application/json": {"schema": schema, "examples": as_json},
        "application/yaml": {"schema": schema, "examples": as_yaml},
    }
    return {"requestBody": {"required": required, "content": content}}


_FROM_PRESET = {
    "title": "A preset, with any keys of a spec merged over it",
    "type": "object",
    "required": ["preset"],
    "properties": {"preset": {"type": "string", "enum": list(presets())}},
}

SPEC_BODY = _body(
    {"anyOf": [{"$ref": f"{_COMPONENTS}Spec"}, _FROM_PRESET]},
    {
        "A preset, changed": {"preset": "shock-tube", "mesh": {"x": {"n": 800}}},
        "A whole spec": presets()["dynamo-wave"].document,
    },
    required=True,
)
_FORM = {
    "type": "object",
    "required": ["spec"],
    "properties": {
        "spec": {"type": "string", "description": "The spec, in JSON or YAML."},
        "initial": {
            "type": "string",
            "contentMediaType": "application/octet-stream",
            "description": "An .npz file with an array [z, y, x] for each evolved field.",
        },
    },
}
SUBMISSION_BODY = deepcopy(SPEC_BODY)
SUBMISSION_BODY["requestBody"]["content"]["multipart/form-data"] = {"schema": _FORM}
FORK_BODY = _body(
    {"type": "object", "description": "Keys of a spec, nested or dotted."},
    {"No change": {}, "Finer, and less diffusive": {"mesh.z.n": 256, "magnetic.eta": 0.005}},
    required=False,
)
SWEEP_BODY = _body(
    {"$ref": f"{_COMPONENTS}SweepRequest"},
    {
        "Growth rate against η": {
            "spec": {"preset": "alpha2-dynamo"},
            "grid": {"magnetic.eta": [0.05, 0.1, 0.2]},
            "results": ["growth(brms)"],
        }
    },
    required=True,
)
CHANGES_BODY = _body(
    {"type": "object", "description": "Keys of `time` and `output`, nested or dotted."},
    {"No change": {}, "A later end": {"time": {"end": 2000}}},
    required=False,
)


def made_once(model: type) -> dict[int | str, dict[str, Any]]:
    """The other answers of a route that makes something, and takes an idempotency key."""
    again = {"description": "What an earlier request with this key made", "model": model}
    return {200: again, **refusals(400, 409, 413, 422, 429, 507)}


def complete_document(app: FastAPI, *, needs_token: bool) -> None:
    """Add the spec's models and the token to the document, when it is first asked for."""
    inferred = app.openapi

    @cache
    def document() -> dict[str, Any]:
        whole = inferred()
        for model in (Spec, SweepRequest, Problems, Refusal):
            schema = model.model_json_schema(ref_template=_COMPONENTS + "{model}")
            whole["components"]["schemas"] |= {**schema.pop("$defs", {}), model.__name__: schema}
        if needs_token:
            whole["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            whole["security"] = [{"token": []}]
        return whole

    app.openapi = document  # type: ignore[method-assign]
