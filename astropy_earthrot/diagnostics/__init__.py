"""Why two tools give different answers."""
