"""Exact answers: the MDP on small graphs, the integer program for p = 1, and the floor."""
