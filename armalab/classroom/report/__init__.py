"""Writes the marks out, as sheets and pages."""
