"""From CSV files or records to an inventory: what the tables say, validated, and still in the user's units."""
