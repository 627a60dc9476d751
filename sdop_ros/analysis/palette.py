"""Each robot's colour, the same in reports, RViz and Gazebo."""

# Okabe and Ito's colour-blind-safe set, less black, which marks the optimum, and yellow, which
# fades on white. Indigo and wine, from Paul Tol's muted set, take their places.
_COLOURS = ("0072b2", "d55e00", "009e73", "cc79a7", "e69f00", "56b4e9", "332288", "882255")

DISTINCT_COLOURS = len(_COLOURS)


def robot_colour(index: int) -> tuple[float, float, float]:
    """Red, green and blue from 0 to 1, for the robot at this place in the scenario's list."""
    red, green, blue = bytes.fromhex(_COLOURS[index % DISTINCT_COLOURS])
    return red / 255, green / 255, blue / 255
