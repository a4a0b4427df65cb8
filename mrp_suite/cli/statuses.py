"""The exit statuses beyond 0, for yes, and 1, for no."""

UNUSABLE = 2  # an input, an argument or an output
BUG = 70
INTERRUPTED = 130
OUTPUT_UNREAD = 141  # as a shell reports a broken pipe
