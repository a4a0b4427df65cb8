"""Regression tests of other people's solvers and evaluators: proven optima, probes, shrinking and diagnosis."""
