"""Stores whose content is known, and the figures made from them."""

import numpy as np

from maunder.mesh import Record, variable
from maunder.store import OutputWriter
from maunder_frontend.figures import Output, View, panels

WALLS = {"lower": {"flow": "stress-free"}, "upper": {"flow": "stress-free"}}


def mesh(axes, n=32, **more):
    return {**{axis: {"n": n, "range": [-np.pi, np.pi]} for axis in axes}, **more}


class Store:
    def __init__(self, path, **spec):
        self.path, self._writer = path, OutputWriter(path)
        self._writer.describe(spec)

    def write(self, group, times, row, coordinates=None, **attributes):
        """`row(t)` gives each variable: values over all the coordinates, or a whole Variable."""
        axes = {dim: variable((dim,), values, dim) for dim, values in (coordinates or {}).items()}
        for t in times:
            values = {
                name: v if hasattr(v, "dims") else variable(tuple(axes), v, name)
                for name, v in {"t": variable((), float(t), "t"), **row(t)}.items()
            }
            self._writer.append(group, Record(values, axes, attributes))
        self._writer.flush()
        return Output(self.path)


def shown(output, choices=None, time=None):
    return {panel.id: panel for panel in panels(output, View(time, choices=choices or {}))}


def drawn(output, panel_id, choices=None, time=None):
    """A panel's traces by name. An image has the name "heatmap"."""
    traces = shown(output, choices, time)[panel_id].figure["data"]
    return {trace.get("uid", "heatmap"): trace for trace in traces}
