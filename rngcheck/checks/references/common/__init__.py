"""What the checks against a reference share."""
