"""Other distributed optimisers, on the same problems and graphs as our protocols."""
