"""Checks on the words of a generator."""
CHECKS = ()
