"""The proof by counts of identical processes, which a certificate holds under the key `kind_tree`."""
