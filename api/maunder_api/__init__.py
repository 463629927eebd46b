"""The HTTP API and its Python client. Importing this loads only the client."""

from maunder_api.client import Client
from maunder_api.connection import ServiceError
from maunder_api.models import Estimate, Run, RunDetail, RunPage, Sweep, SweepDetail, SweepPage

__all__ = [
    "Client",
    "Estimate",
    "Run",
    "RunDetail",
    "RunPage",
    "ServiceError",
    "Sweep",
    "SweepDetail",
    "SweepPage",
]
