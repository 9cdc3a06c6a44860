"""Checks on references."""

CHECKS = ()
