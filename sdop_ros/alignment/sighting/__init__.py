"""Finding the other robots in a scan, and deciding which is which."""
