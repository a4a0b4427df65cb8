"""The commands: one module each, with `configure(parser)` and `execute(args) -> exit status`."""
