import pytest

from maunder_api import Client
from tests.service import BRIEF, ENDLESS, READ_TOKEN, running_service


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="session")
def service(data):
    """One service, with one slot. Each test leaves that slot free."""
    with running_service(data) as service:
        yield service


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """A second service, with tokens and tight limits."""
    settings = {
        "REQUIRE_TOKEN": 1,
        "READ_TOKEN": READ_TOKEN,
        "MAX_BODY": "2kB",
        "MAX_UPLOAD": "10kB",
        "MAX_MEMORY": "1GB",
        "MAX_OUTPUT": "100GB",
        "MAX_SWEEP": 3,
        "MAX_QUEUE": 2,
        "MAX_SPEC_DEPTH": 6,
        "MAX_SPEC_VALUES": 500,
    }
    env = {f"MAUNDER_{name}": value for name, value in settings.items()}
    with running_service(tmp_path_factory.mktemp("data"), env) as service:
        yield service


@pytest.fixture(scope="session")
def client(service):
    with Client(service.url) as client:
        yield client


@pytest.fixture(scope="session")
def finished(service):
    """The id of a finished run, which no test changes."""
    return service.wait(service.submit(BRIEF))["id"]


@pytest.fixture
def running(service):
    """The id of a run that is under way, and keeps all others queued."""
    run_id = service.submit(ENDLESS)
    service.wait(run_id, "running", past_step=0)
    yield run_id
    service.http.delete(f"/api/runs/{run_id}")
