"""The built-in generators, their number theory, and the bridge to numpy.random.Generator."""
