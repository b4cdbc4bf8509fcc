"""What a run returns: the solution, what is measured on it, and its file."""
