"""Parameter tuning (Canales Rojas 2017, 5.2.1), on Optuna and the campaign runner."""
