"""What all solvers need to run: numba's decorators and cache, the number of cores, and the stopping criterion."""
