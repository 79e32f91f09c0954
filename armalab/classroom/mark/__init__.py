"""Decides the marks."""
