"""How the solvers' inner loops are compiled by numba, and cached. It knows nothing of the problem."""
