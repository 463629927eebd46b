"""Each figure, defined once: plain Plotly JSON made from a run's output.

Nothing here knows of HTTP or of the browser, so `plotly.graph_objects.Figure(panel.figure)` is the
very figure that the dashboard shows.
"""

from maunder_frontend.figures.catalogue import cover, frame_times, panels
from maunder_frontend.figures.health import Reading, health
from maunder_frontend.figures.output import Output
from maunder_frontend.figures.overlays import overlays
from maunder_frontend.figures.panel import Panel, View
from maunder_frontend.figures.sweeps import sweep_panel

__all__ = [
    "Output",
    "Panel",
    "Reading",
    "View",
    "cover",
    "frame_times",
    "health",
    "overlays",
    "panels",
    "sweep_panel",
]
