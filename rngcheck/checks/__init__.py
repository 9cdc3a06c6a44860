"""Checks: each puts one question to a subject and returns a finding."""
