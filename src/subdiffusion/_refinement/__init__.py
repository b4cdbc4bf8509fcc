"""Error control in space: the passes of the one loop that solve a problem on an `Interval`."""
