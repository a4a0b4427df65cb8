"""What an instance's numbers must be: their limits, their validation, and their order in a model file."""
