"""An order in which a solution's moves can be carried out. It shares no code with `checker.steps`, its judge."""
