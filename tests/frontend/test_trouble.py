"""What the dashboard shows when the disk is full, or a run goes during its download."""

import pytest
from playwright.sync_api import expect

from tests.disks import service_on_small_disk
from tests.service import BRIEF, ENDLESS, running_service


@pytest.mark.slow
def test_every_page_says_that_a_full_disk_holds_the_queue_until_there_is_room(new_tab, tmp_path):
    with service_on_small_disk(tmp_path) as disk:
        disk.fill(leaving=300_000)
        run_id = disk.service.submit(ENDLESS)
        page = (tab := new_tab(disk.service.url)).open("/").page
        expect(page.locator("#hold")).to_contain_text("The disk is full")
        tab.open(f"/runs/{run_id}")
        expect(page.locator("#hold")).to_contain_text("The queue is held")
        expect(page.locator("#state")).to_have_text("queued")
        disk.empty()
        expect(page.locator("#hold")).to_be_hidden()
        expect(page.locator("#state")).to_have_text("running")
        page.close()


@pytest.mark.slow
def test_the_browser_marks_a_download_as_failed_if_its_run_is_deleted(new_tab, tmp_path):
    with running_service(tmp_path) as service:
        run_id = service.wait(service.submit(BRIEF))["id"]
        page = new_tab(service.url).open(f"/runs/{run_id}").page
        with (tmp_path / "runs" / run_id / "log.txt").open("ab") as log:
            log.truncate(10**9)  # so that the download takes some seconds
        with page.expect_download() as saving:
            page.locator("#zip[href]").dispatch_event("click")
        page.goto("about:blank")
        service.http.delete(f"/api/runs/{run_id}").raise_for_status()
        assert saving.value.failure()
