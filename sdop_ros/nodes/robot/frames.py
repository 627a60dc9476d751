"""The names of a robot's frames in tf."""


def own_frames(robot: str, frame: str) -> tuple[str, str]:
    """The names that a robot's frame may have: a namespaced TurtleBot3 prefixes its frames."""
    frame = frame.lstrip("/")
    return f"{robot}/{frame}", frame
