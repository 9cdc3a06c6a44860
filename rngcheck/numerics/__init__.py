"""Pure functions: exact tails, bounds, power, precision and root finding."""
