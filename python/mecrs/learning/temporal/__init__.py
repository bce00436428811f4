"""Rows in time, and rows in groups."""
