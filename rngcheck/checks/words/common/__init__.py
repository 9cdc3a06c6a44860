"""What the checks on words share."""
