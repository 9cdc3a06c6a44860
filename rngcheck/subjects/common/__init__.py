"""What the kinds of subject share."""
