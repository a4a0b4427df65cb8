"""A cluster as tables, translated to an ordinary instance. docs/clusters.md defines them."""
