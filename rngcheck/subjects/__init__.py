"""What can be audited, one kind a file."""
