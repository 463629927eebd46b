"""Each figure, defined once: plain Plotly JSON made from a run's output.

Nothing here knows of HTTP or of the browser, so `plotly.graph_objects.Figure(panel.figure)` is the
very figure that the dashboard shows.
"""

from maunder_frontend.figures.catalogue import frame_times, panels
from maunder_frontend.figures.output import Output
from maunder_frontend.figures.panel import Panel, View

__all__ = ["Output", "Panel", "View", "frame_times", "panels"]
