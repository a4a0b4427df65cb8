"""Branch and bound that writes its own proof. Floating point proposes it; only `checker.verify` decides."""
