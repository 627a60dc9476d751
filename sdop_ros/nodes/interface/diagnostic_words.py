"""The wording in an agent's diagnostics that `sdop doctor` reads."""

OTHER_SCENARIO = "the graph manager runs a different scenario"
NO_SCAN = "no scan has come on {}, so it can avoid only the other robots"

NO_TRANSFORM = "waiting for the pose from tf"
"""How an agent's fault begins. tf2's own error follows."""

SEPARATOR = "; "
"""Between a status message's first part and each warning."""

# Keys in an agent's diagnostics.
COMMAND_TOPIC = "command topic"
POSE_FRAMES = "pose from tf"
SCANNER_MOUNT = "scanner mount"
