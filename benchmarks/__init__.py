"""Measurements of the targets in the docs. Run one as `python -m benchmarks.NAME`."""
