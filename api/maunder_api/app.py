"""Puts the API and the dashboard together, behind one guard."""

from fastapi import FastAPI, HTTPException
from fastapi_offline import FastAPIOffline

import maunder
from maunder.store import RunFolder
from maunder_api import routes
from maunder_api.bodies import BodyLimit
from maunder_api.errors import explain_errors
from maunder_api.guard import Guard
from maunder_api.metrics import add_metrics
from maunder_api.openapi import DESCRIPTION, complete_document
from maunder_api.service import Service
from maunder_frontend import dashboard
from maunder_worker.errors import UnknownRunError


def create_app(service: Service, token: str | None) -> FastAPI:
    def find_run(run_id: str) -> RunFolder:
        try:
            return service.registry.find(run_id).folder
        except UnknownRunError as error:
            raise HTTPException(404, str(error)) from None

    app = FastAPIOffline(
        title="Maunder",
        version=maunder.__version__,
        description=DESCRIPTION,
        redoc_url=None,  # it fetches a logo from elsewhere
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.include_router(routes.router)
    app.include_router(dashboard(find_run), include_in_schema=False)

    @app.get("/ui/hold", include_in_schema=False)
    def why_held() -> dict[str, str | None]:
        return {"reason": service.disk.why_full()}

    add_metrics(app, service)
    app.add_middleware(BodyLimit, settings=service.settings)
    read_token = service.settings.read_token
    app.add_middleware(
        Guard, token=token, read_token=read_token.get_secret_value() if read_token else None
    )
    explain_errors(app)
    complete_document(app, needs_token=token is not None)
    return app
