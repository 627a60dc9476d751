"""Finding the object in the scans, and following it from one scan to the next."""
