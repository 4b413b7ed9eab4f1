"""The frame classes, and their edges in Astropy's transform graph."""
