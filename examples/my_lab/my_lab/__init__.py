"""An example of a package with a protocol and a convergence check of its own."""
