"""Instances whose optimum is known by construction, with its certificate. docs/generating.md derives it."""
