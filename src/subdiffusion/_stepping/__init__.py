"""The one loop in time, with its clock, its budget and its recorder."""
