"""The binary IP in PuLP, its solvers, and when to trust them."""
