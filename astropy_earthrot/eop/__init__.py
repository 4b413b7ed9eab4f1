"""Earth orientation parameters: the table, its interpolation and the tides."""
