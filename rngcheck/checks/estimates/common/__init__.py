"""What the checks on an estimator share."""
