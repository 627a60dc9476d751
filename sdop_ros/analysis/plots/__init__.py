"""The figures, for a report or on their own."""
