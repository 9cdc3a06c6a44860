"""What the checks on draws share."""
