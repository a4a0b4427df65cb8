"""SMaRT as published (Canales Rojas 2017, chapter 4)."""
