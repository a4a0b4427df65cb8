"""A cluster as tables, compiled to an ordinary instance. docs/clusters.md defines them."""
