"""Benchmark campaigns and their reports."""
