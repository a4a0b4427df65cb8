"""One run behind `solve`, `exact` and `bound`. docs/runs.md tells what it guarantees."""
