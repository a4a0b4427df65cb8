"""Bytes in and out: packed and plain sources, models, assignments, tables and atomic writing."""
