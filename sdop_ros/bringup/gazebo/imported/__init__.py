"""The user's own SDF world and robot models. Their files are read, and never changed."""
