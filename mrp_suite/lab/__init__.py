"""The regression lab: generated instances, proven optima, cross-validation and shrinking."""
