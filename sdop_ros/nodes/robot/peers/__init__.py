"""What agents send each other: the protocol's messages and the beacons."""
