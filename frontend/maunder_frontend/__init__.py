"""The dashboard. Figures are defined in Python, as Plotly JSON; the browser fetches and draws."""

from maunder_frontend.notebook import plot
from maunder_frontend.routes import dashboard

__all__ = ["dashboard", "plot"]
