"""A sweep as one xarray dataset."""

import itertools
import json
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from maunder_api.models import SweepDetail


def sweep_dataset(sweep: SweepDetail, series_csv: Callable[[str], str]) -> xr.Dataset:
    """Runs have their own times, so `t` is a coordinate like a series. What is absent is NaN."""
    dims, shape = list(sweep.grid), [len(values) for values in sweep.grid.values()]
    by_point = {json.dumps([*row.values.values()]): row for row in sweep.rows}
    rows = [by_point.get(json.dumps(point)) for point in itertools.product(*sweep.grid.values())]
    tables = [_columns(series_csv(row.run.id) if row else "t") for row in rows]
    length = max(len(table["t"]) for table in tables)

    variables: dict[str, Any] = {}
    for name in sweep.results:
        numbers = [row.results[name] if row else None for row in rows]
        variables[name] = (dims, np.array(numbers, float).reshape(shape))
    for name in dict.fromkeys(itertools.chain(*tables)):
        padded = np.full((len(rows), length), np.nan)
        for line, table in zip(padded, tables, strict=True):
            line[: len(table.get(name, ()))] = table.get(name, ())
        variables[name] = ([*dims, "record"], padded.reshape(*shape, length))
    coordinates = {
        **{key: _labels(values) for key, values in sweep.grid.items()},
        "run": (dims, np.reshape([row.run.id if row else "" for row in rows], shape)),
        "state": (dims, np.reshape([row.run.state if row else "deleted" for row in rows], shape)),
        "t": variables.pop("t"),
    }
    for name in sweep.growth_rates:
        windows = np.array([(row and row.windows.get(name)) or (np.nan, np.nan) for row in rows])
        for end, times in zip(("from", "to"), windows.T, strict=True):
            coordinates[f"{name} {end}"] = (dims, times.reshape(shape))
    return xr.Dataset(variables, coordinates, {"sweep": sweep.id, "name": sweep.name})


def _columns(text: str) -> dict[str, NDArray[np.float64]]:
    heading, *lines = (line.split(",") for line in text.splitlines())
    return dict(zip(heading, np.array(lines, float).reshape(-1, len(heading)).T, strict=True))


def _labels(values: list[Any]) -> list[Any]:
    """Numbers, if they all are; otherwise text."""
    if all(isinstance(value, int | float) for value in values):
        return values
    return [value if isinstance(value, str) else json.dumps(value) for value in values]
