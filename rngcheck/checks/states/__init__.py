"""What the families on Markov chains share: the numbers by which a state is judged."""
