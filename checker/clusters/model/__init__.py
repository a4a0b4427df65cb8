"""From an inventory to an ordinary instance: its goal, its policies and groups, and whole numbers."""
