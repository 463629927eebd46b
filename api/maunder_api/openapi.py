"""The parts of the OpenAPI document that FastAPI cannot infer, as routes read their own bodies."""

from functools import cache
from typing import Any

from fastapi import FastAPI

from maunder.spec import Spec, presets, to_yaml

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
CHANGES_BODY = _body(
    {"type": "object", "description": "Keys of `time` and `output`, nested or dotted."},
    {"No change": {}, "A later end": {"time": {"end": 2000}}},
    required=False,
)


def complete_document(app: FastAPI, *, needs_token: bool) -> None:
    """Add the spec's models and the token to the document, when it is first asked for."""
    inferred = app.openapi

    @cache
    def document() -> dict[str, Any]:
        whole = inferred()
        spec = Spec.model_json_schema(ref_template=_COMPONENTS + "{model}")
        whole["components"]["schemas"] |= {**spec.pop("$defs"), "Spec": spec}
        if needs_token:
            whole["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            whole["security"] = [{"token": []}]
        return whole

    app.openapi = document  # type: ignore[method-assign]
