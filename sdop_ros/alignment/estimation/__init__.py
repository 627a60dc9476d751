"""Estimating each robot's correction from sightings, odometry and a localiser's fixes."""
