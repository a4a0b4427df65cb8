"""Generated instances: random ones, tiny ones for exhaustive search, and ones with a planted optimum."""
