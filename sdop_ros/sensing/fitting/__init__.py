"""Fitting a convex boundary to the points that were seen on the object."""
