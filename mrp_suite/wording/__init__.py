"""Sentences for people, shared by the commands, the lab and campaigns. Nothing here prints."""
