"""Scoring reported costs of the official instances, with no instance file."""
