"""Figures, as the plain data that Plotly draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from maunder.validation.paper import Original

Json: TypeAlias = dict[str, Any]

# Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_INK, _MUTED, _GRID = "#1d2430", "#5b6675", "#e9ecf0"

#: A longer legend would wrap above the plot, so it stands in the upper left corner.
_LONGEST_ROW = 4


def line(name: str, x: ArrayLike, y: ArrayLike, colour: int | None = None, dash: str = "") -> Json:
    """With no colour it is thin and black, as known answers are."""
    style = {"color": _INK, "width": 1} if colour is None else {"color": _COLOURS[colour]}
    return _trace(name, x, y) | {"mode": "lines", "line": style | {"dash": dash or "solid"}}


def points(name: str, x: ArrayLike, y: ArrayLike, colour: int = 0) -> Json:
    size = 8 if np.size(x) < 20 else 5 if np.size(x) < 150 else 4
    return _trace(name, x, y) | {
        "mode": "markers",
        "marker": {"color": _COLOURS[colour], "size": size},
    }


def printed(x: ArrayLike, y: ArrayLike) -> Json:
    """Rings at the numbers that the paper states."""
    ring = {"color": _INK, "size": 11, "symbol": "circle-open", "line": {"width": 1.5}}
    return _trace("paper", x, y) | {"mode": "markers", "marker": ring}


def _trace(name: str, x: ArrayLike, y: ArrayLike) -> Json:
    def plain(values: ArrayLike) -> list[float | None]:
        return [float(f"{v:.6g}") if math.isfinite(v) else None for v in np.asarray(values, float)]

    return {"type": "scatter", "name": name, "legendgroup": name, "x": plain(x), "y": plain(y)}


def axis(title: str, *, log: bool = False, **more: Any) -> Json:
    return {
        "title": {"text": title, "standoff": 6},
        "type": "log" if log else "linear",
        "automargin": True,
        "exponentformat": "power" if log else "none",
        "gridcolor": _GRID,
        "linecolor": _MUTED,
        "showline": True,
        "ticks": "outside",
        "tickcolor": _MUTED,
        "zeroline": False,
        # Plotly enlarges the labels of a logarithmic axis by a quarter.
        **({"dtick": 1, "tickfont": {"size": 10}} if log else {}),
        **more,
    }


@dataclass(frozen=True)
class Figure:
    title: str
    x: Json
    y: Json
    traces: Sequence[Json]
    """Those of one name share an entry in the legend."""
    paper: Original

    def as_data(self) -> Json:
        names = [trace["name"] for trace in self.traces]
        data = [t | {"showlegend": t["name"] not in names[:i]} for i, t in enumerate(self.traces)]
        above = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
        corner = {"orientation": "v", "x": 0.01, "y": 1, "yanchor": "top"}
        legend = above if len(set(names)) <= _LONGEST_ROW else corner
        layout = {
            "xaxis": self.x,
            "yaxis": self.y,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
            "margin": {"l": 54, "r": 12, "t": 44, "b": 42},
            "showlegend": True,
            "legend": legend | {"tracegroupgap": 0, "bgcolor": "rgba(0,0,0,0)"},
        }
        return {"title": self.title, "paper": self.paper._asdict(), "data": data, "layout": layout}
