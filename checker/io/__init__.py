"""Instances, solutions and steps from files. The content tells whether they are the challenge's or a cluster's."""
