"""How numba is driven: what is compiled, how, where it is kept, and what the user is told meanwhile."""
