"""Where each robot parks: groups, the layout of slots, their assignment, and arrival."""
