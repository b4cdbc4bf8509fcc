"""What the user states: the equation, its domain and its data."""
