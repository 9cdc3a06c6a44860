"""The user's side of a Markov chain: its states, exact starts, model, step and fit."""
