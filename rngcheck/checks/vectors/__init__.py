"""Checks on vectors."""

CHECKS = ()
