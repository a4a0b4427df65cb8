"""We remove only what we wrote, or what a result supersedes. Anything else is kept aside."""
