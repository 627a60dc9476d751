"""How large a scenario may be. Each limit is far above real use, and keeps a refusal quick."""

MAX_FILE_BYTES = 4_000_000
MAX_DEPTH = 20
MAX_VALUES = 500_000
"""Counted with every YAML alias expanded, and with `defaults` handed to every robot."""
MAX_TEXT = 2_000
"""Characters in one key or value."""
MAX_ROBOTS = 10_000
MAX_ROBOTS_FULLY_LINKED = 1_500
MAX_VERTICES = 10_000
MAX_PHASES = 1_000
MAX_PHASES_TIMES_ROBOTS = 250_000
MAX_DIMENSION = 100
MAX_MAGNITUDE = 1e9
MIN_POSITIVE = 1e-12
