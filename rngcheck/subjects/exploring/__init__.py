"""A sampler over a range of its parameters: the space, the points in it, and each as a subject."""
