"""/metrics, for Prometheus."""

import shutil
import time
from collections import Counter
from collections.abc import Iterator
from typing import get_args

from fastapi import FastAPI, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CollectorRegistry, GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from maunder.store import State
from maunder_api.service import Service
from maunder_worker.queue import DEVICES, QUEUE_ERRORS


def _gauge(name: str, meaning: str, label: str, values: dict[str, int]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"maunder_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


class _Standing(Collector):
    """Found afresh for each request, so that any of several APIs gives the same answer."""

    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[GaugeMetricFamily]:
        service = self._service
        runs = Counter(entry.state for entry in service.registry.index.entries())
        yield _gauge("runs", "Stored runs", "state", {s: runs[s] for s in get_args(State)})
        try:
            workers, is_up = service.queue.live_workers(), True
        except QUEUE_ERRORS:
            workers, is_up = [], False
        kinds = {d: [worker for worker in workers if worker.device == d] for d in DEVICES}
        for name, meaning, count in (
            ("workers", "Live workers", lambda worker: 1),
            ("slots", "How many runs they can take at once", lambda worker: worker.slots),
            ("slots_used", "How many they are computing", lambda worker: len(worker.runs)),
        ):
            yield _gauge(name, meaning, "device", {d: sum(map(count, kinds[d])) for d in DEVICES})
        free = shutil.disk_usage(service.settings.data).free
        yield GaugeMetricFamily("maunder_redis_up", "Whether Redis answers", is_up)
        yield GaugeMetricFamily("maunder_disk_free_bytes", "Room in the data folder", free)
        is_held = bool(service.disk.why_full())
        yield GaugeMetricFamily("maunder_disk_full", "Whether that holds the queue", is_held)
        yield GaugeMetricFamily("maunder_event_streams", "Open streams", service.watcher.streams)


class _Timer:
    def __init__(self, app: ASGIApp, histogram: Histogram) -> None:
        self._app = app
        self._histogram = histogram

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = time.monotonic()

        async def send_timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                route = getattr(scope.get("route"), "name", "other")  # never a text from outside
                self._histogram.labels(route, message["status"]).observe(time.monotonic() - began)
            await send(message)

        await self._app(scope, receive, send_timed)


def add_metrics(app: FastAPI, service: Service) -> None:
    registry = CollectorRegistry()
    registry.register(_Standing(service))
    ProcessCollector(registry=registry)
    histogram = Histogram(
        "maunder_request_seconds",
        "The time until an answer begins",
        ["route", "status"],
        registry=registry,
    )
    app.add_middleware(_Timer, histogram=histogram)

    @app.get("/metrics", tags=["Service"], response_class=PlainTextResponse)
    def read_metrics() -> Response:
        """Runs by state, workers, slots, free disk and the times of requests, for Prometheus."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
