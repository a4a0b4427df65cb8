"""Lagrangian bounds: multipliers on the machines' rows, and then on the assignment rows. See docs/bounds.md."""
