"""Runs a submission, and brings out its answers."""
