"""The algorithms' names. Importing this loads no compiler."""

ALGORITHMS = ("smart-plus", "smart", "smart-static")
DEFAULT = "smart-plus"
