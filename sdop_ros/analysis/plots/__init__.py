"""Figures that stand alone, outside a report."""
