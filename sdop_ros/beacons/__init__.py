"""Which robots hear each other's beacons, how often, and in how many bytes."""
