"""Fits and other measures of a run's output. The names in `__all__` are public."""
