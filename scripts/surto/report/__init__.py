"""Figures, templates and translations."""
