"""The user's code: how it is found, and how it is called."""
