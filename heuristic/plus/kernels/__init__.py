"""The compiled inner loops: drawing moves, estimating them, and making or undoing them."""
