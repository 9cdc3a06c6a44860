"""General methods, which take the law as a function or a table."""
