"""LP-based branch and bound on the assignment variables (Land and Doig 1960), which writes its own proof."""
