"""Running a solver program and judging what it leaves behind."""
