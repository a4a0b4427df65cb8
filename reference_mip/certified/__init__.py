"""Bounds and optima with a certificate. Floating point only proposes a proof; `checker.verify` decides."""
