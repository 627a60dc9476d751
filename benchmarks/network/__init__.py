"""Private networks between processes on this machine, and counting what crosses them."""
