"""Files, pipes, programs and arrays, read as one stream of values."""
