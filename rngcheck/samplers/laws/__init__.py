"""The built-in samplers, one law a file."""
