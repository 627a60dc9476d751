"""What keeps a robot from touching anything: its map, local steering and braking."""
