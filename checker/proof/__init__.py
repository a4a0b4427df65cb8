"""Certificates and their verifier, in integers alone. docs/certificates.md derives the rules."""
