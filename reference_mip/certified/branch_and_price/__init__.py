"""Branch and price (Barnhart and others 1998) over patterns of counts, where processes and machines repeat."""
