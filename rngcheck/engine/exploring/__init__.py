"""Runs an exploration: looks everywhere, follows what is odd, and says where a fault begins."""
