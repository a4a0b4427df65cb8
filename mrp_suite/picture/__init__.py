"""A solution as one self-contained HTML page."""
