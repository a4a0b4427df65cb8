"""Which rounds of annealing are run, how hot and how long, and the phases of one round."""
