"""Which pairs of rows share more, or fewer, columns than the degrees explain."""
