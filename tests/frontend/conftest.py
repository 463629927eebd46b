import pytest
from playwright.sync_api import expect, sync_playwright

from tests.frontend.chromium import launch
from tests.frontend.tab import Tab
from tests.service import running_service

expect.set_options(timeout=60_000)


# Playwright keeps an event loop running, which tests elsewhere must not meet: hence one per module.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with running_service(tmp_path_factory.mktemp("data")) as started:
        yield started


@pytest.fixture
def new_tab(browser):
    """Opens tabs in one fresh window. The test fails if any of them has a fault."""
    window = browser.new_context(viewport={"width": 1280, "height": 900})
    tabs = []

    def open_tab(url):
        tabs.append(Tab(window.new_page(), url))
        return tabs[-1]

    yield open_tab
    window.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def tab(new_tab, service):
    yield new_tab(service.url)
    for run in service.http.get("/api/runs").json()["runs"]:  # free the worker for the next test
        if run["state"] in ("queued", "running"):
            service.http.post(f"/api/runs/{run['id']}/cancel")
