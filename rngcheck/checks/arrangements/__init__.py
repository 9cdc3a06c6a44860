"""Checks on arrangements."""

CHECKS = ()
