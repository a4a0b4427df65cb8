"""Bounds that price the constraints and come with a proof. docs/bounds.md derives them."""
