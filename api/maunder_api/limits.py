"""What the service refuses to queue. Each refusal names its limit, and the setting for it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import HTTPException
from rich.filesize import decimal

from maunder.simulation import Estimate, estimate
from maunder.spec import Spec, SpecError, problem
from maunder_api.settings import ApiSettings
from maunder_worker.job import Needs
from maunder_worker.machine import Machine
from maunder_worker.reports import WorkerReport

#: How long a request waits for memory, well within a browser's patience.
_MEMORY_SECONDS = 10


class Limits:
    def __init__(self, settings: ApiSettings) -> None:
        self._settings = settings
        self._here = Machine(settings)

    def admit(self, spec: Spec, workers: list[WorkerReport]) -> Estimate:
        """What a run would cost with these workers. Raises `SpecError` if that is too much."""
        settings = self._settings
        shares = (worker.share_of_cores(workers) for worker in workers)
        costs = estimate(spec, settings.threads or max(shares, default=self._here.cores))
        largest = max([self._here.memory_bytes, *(worker.memory_bytes for worker in workers)])
        memory = settings.max_memory or largest
        if costs.memory_bytes > memory:
            raise SpecError(
                problem(
                    "mesh",
                    f"this needs {decimal(costs.memory_bytes)} of memory, and the limit is "
                    f"{decimal(memory)} (MAUNDER_MAX_MEMORY); use fewer points, or "
                    "numerics.precision: float32",
                )
            )
        # A run that is meant to go on until it is cancelled stops at the limit on wall time.
        written = round(costs.disk_bytes * min(1, 3600 * settings.max_hours / costs.seconds))
        if written > settings.max_output:
            raise SpecError(
                problem(
                    "output",
                    f"this would write about {decimal(written)}, and the limit is "
                    f"{decimal(settings.max_output)} (MAUNDER_MAX_OUTPUT); record less often, "
                    "or end earlier",
                )
            )
        return costs

    @contextmanager
    def claiming(self, memory_bytes: int) -> Iterator[None]:
        """Memory for work that the API does itself, out of what this machine's runs share."""
        if not memory_bytes:
            yield
            return
        takes = f"preparing this initial state takes {decimal(memory_bytes)} of memory"
        bounds = {"MEMORY": self._here.memory_bytes, "MAX_MEMORY": self._settings.max_memory}
        for name, most in bounds.items():
            if most and memory_bytes > most:
                limit = f"the limit is {decimal(most)} (MAUNDER_{name})"
                raise SpecError(problem("mesh", f"{takes}, and {limit}; use fewer points"))
        deadline = time.monotonic() + _MEMORY_SECONDS
        while time.monotonic() < deadline:
            with self._here.claim(Needs(1, 0, memory_bytes), []) as claim:
                if claim:
                    yield
                    return
            time.sleep(0.1)
        mend = "try again when one has stopped, or cancel one"
        detail = f"{takes}, which runs are using (MAUNDER_MEMORY); {mend}"
        raise HTTPException(429, detail, {"Retry-After": "60"})

    def admit_sweep(self, size: int) -> None:
        if size > (most := self._settings.max_sweep):
            limit = f"a sweep may have {most:,} runs (MAUNDER_MAX_SWEEP)"
            raise SpecError(problem("grid", f"{limit}, and this has {size:,}; give fewer values"))

    def admit_to_queue(self, queued: int, more: int) -> None:
        if queued + more > (most := self._settings.max_queue):
            raise HTTPException(
                429,
                f"the queue may hold {most:,} runs (MAUNDER_MAX_QUEUE), and it has {queued:,}; "
                "wait for some to start, or cancel some",
                {"Retry-After": "60"},
            )
