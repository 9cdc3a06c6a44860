"""What the checks of this family share."""
