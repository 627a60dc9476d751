"""The built-in simulator's topics."""
