"""The validation page's states, in Chromium against the real service."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.service import eventually, running_service

READ_TOKEN = "a-token-that-only-looks"


def jobs(service):
    return service.program.descendants("validation_job")


def test_it_is_computed_only_on_request_and_once_and_a_death_is_reported(new_tab, tmp_path):
    settings = {"MAUNDER_CACHE": tmp_path / "cache", "MAUNDER_READ_TOKEN": READ_TOKEN}
    with running_service(tmp_path / "data", settings) as service:
        tab = new_tab(service.url).open(f"/sign-in?token={service.token}").open("/validation")
        expect(tab.page.locator("#nothing")).to_contain_text("Nothing is computed yet")
        looker = {"Authorization": f"Bearer {READ_TOKEN}"}
        assert service.http.post("/validation", headers=looker).status_code == 403
        assert not jobs(service)

        tab.press("Compute")
        expect(tab.page.locator("#progress")).to_be_visible()
        service.http.post("/validation").raise_for_status()
        (job,) = jobs(service)
        job.kill()
        expect(tab.page.locator("#failure")).to_contain_text("stopped before its end")
        expect(tab.page.get_by_role("button", name="Compute again")).to_be_visible()
        tab.page.close()


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_the_results_are_drawn_and_outlast_the_service(new_tab, tmp_path):
    settings = {"MAUNDER_CACHE": tmp_path / "cache"}
    with running_service(tmp_path / "data", settings) as service:
        tab = new_tab(service.url).open("/validation")
        tab.press("Compute")
        expect(tab.page.locator("#verdict")).to_contain_text("checks pass", timeout=1000_000)
        tab.page.close()

    with running_service(tmp_path / "data", settings) as service:
        key = eventually(lambda: first_study_with_figures(service), "the results")["key"]
        tab = new_tab(service.url).open(f"/validation#{key}")
        sent = first_study_with_figures(service)["figures"][0]["data"][-1]
        np.testing.assert_array_equal([*tab.traces(f"{key}-1").values()][-1]["y"], sent["y"])
        expect(tab.page.locator("th", has_text="Paper").first).to_be_attached()
        assert not jobs(service)
        tab.page.close()


def first_study_with_figures(service):
    return next(s for s in service.http.get("/ui/validation").json()["studies"] if s["figures"])
