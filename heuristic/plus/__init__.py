"""smart-plus: annealing with priced constraints and compound moves, on vector instructions."""
