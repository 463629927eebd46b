"""A browser tab on the dashboard, and what its plots hold."""

import re
from urllib.parse import urlsplit

import numpy as np

from tests.service import eventually

_TRACES = """id => {
    const plain = (v) => typeof v === "object" ? Array.from(v, plain) : v;
    const traces = document.querySelector(`#panel-${id} .plot`)?.data ?? [];
    return traces.map(({uid, type, mode, opacity, visible, zmin, zmax, x, y, z = []}) =>
        ({uid, type, mode, opacity, visible, zmin, zmax, x: plain(x), y: plain(y), z: plain(z)}));
}"""


class Tab:
    """Collects in `faults` every console error, and every request that leaves the service."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.faults = []
        self.tolerated = []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._note_message)
        page.on("request", self._note_request)

    def open(self, path):
        self.page.goto(self.url + path)
        return self

    def traces(self, panel):
        """A panel's traces by name, once it is drawn. An image has the name "heatmap"."""
        found = eventually(lambda: self.page.evaluate(_TRACES, panel), f"the {panel} panel", 60)
        return {
            trace["uid"] or trace["type"]: trace
            | {key: np.array(trace[key], dtype=float) for key in "xyz"}
            for trace in found
        }

    def axis(self, panel, name):
        """An axis as it is drawn: its type, range and length in pixels."""
        return self.plot(panel).evaluate(
            """(plot, name) => {
                const {type, range, autorange, _length} = plot._fullLayout[name];
                return {type, range, autorange, pixels: _length};
            }""",
            f"{name}axis",
        )

    def plot(self, panel):
        return self.page.locator(f"#panel-{panel} .plot")

    def zoom_in(self, panel):
        """Drag a box over the middle of a plot."""
        self.plot(panel).evaluate("plot => plot.scrollIntoView({block: 'center'})")
        area = self.plot(panel).locator(".nsewdrag").bounding_box()
        self.page.mouse.move(area["x"] + 100, area["y"] + 60)
        self.page.mouse.down()
        self.page.mouse.move(area["x"] + 250, area["y"] + 180, steps=3)
        self.page.mouse.up()

    def saved(self, panel, kind):
        """The file that a panel's SVG, PNG or CSV button saves."""
        with self.page.expect_download() as saving:
            self.page.locator(f"#panel-{panel} .exports").get_by_text(kind).press("Enter")
        assert saving.value.suggested_filename == f"{panel}.{kind.lower()}"
        return saving.value.path()

    def tab_to(self, target):
        """Press Tab until the target has the focus."""
        for _ in range(100):
            if target.evaluate("target => target === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the Tab key does not reach {target}")

    def panels(self):
        ids = self.page.locator(".panel").evaluate_all("panels => panels.map(({id}) => id)")
        return [name.removeprefix("panel-") for name in ids]

    def press(self, name, **options):
        self.page.get_by_role("button", name=name, **options).click()

    def field(self, key):
        """The first input for a key of the spec: among the common parameters, if it is one."""
        self.page.locator("#editor").wait_for()
        return self.page.get_by_label(key, exact=True).first

    def fact(self, label):
        return self.page.locator(f".facts dt:text-is('{label}') + dd")

    def shown_id(self, kind="runs", *, other_than=None):
        """The id of the run or sweep whose page this is, once it is one."""
        pattern = re.compile(rf"/{kind}/(?!{other_than}\b)([^/#?]+)")
        self.page.wait_for_url(pattern, timeout=60_000)
        return pattern.search(self.page.url)[1]

    def overflow(self):
        """By how many pixels the page is wider than its window."""
        return self.page.evaluate("document.documentElement.scrollWidth - innerWidth")

    def _note_message(self, message):
        if message.type == "error" and not any(text in message.text for text in self.tolerated):
            self.faults.append(message.text)

    def _note_request(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.netloc != urlsplit(self.url).netloc:
            self.faults.append(f"a request to {request.url}")
