"""Turning any pose source into odometry, and learning how far that can be trusted."""
