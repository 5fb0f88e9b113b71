"""Questions beyond the paper, a module each."""
