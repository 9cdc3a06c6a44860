"""What the checks on vectors share."""
