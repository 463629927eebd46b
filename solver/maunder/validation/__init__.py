"""The paper's tables and figures, run again and compared with their known answers."""

from maunder.validation.report import as_html
from maunder.validation.suite import Results, validate

__all__ = ["Results", "as_html", "validate"]
