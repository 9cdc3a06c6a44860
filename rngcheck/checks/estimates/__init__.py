"""Checks on estimates."""

CHECKS = ()
