"""Branch and price over patterns of counts, for instances in which processes and machines repeat."""
