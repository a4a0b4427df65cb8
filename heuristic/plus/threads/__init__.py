"""How threads share a search: the parts of the machines, the penalty weights, and the clock."""
