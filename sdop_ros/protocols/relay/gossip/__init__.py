"""Getting every robot's record to every other, in few and small messages."""
