"""The HTTP API and its Python client. Importing this loads only the client."""

from maunder_api.client import Client, ServiceError
from maunder_api.models import Run, RunDetail, RunPage

__all__ = ["Client", "Run", "RunDetail", "RunPage", "ServiceError"]
