"""What the checks on categories share."""
