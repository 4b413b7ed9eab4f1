"""Rotations between the frames, for a `Time`."""
