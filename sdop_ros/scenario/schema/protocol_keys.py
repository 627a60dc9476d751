"""The keys that say how the fleet talks: `protocol` and `graph`."""

from sdop_ros.scenario import limits
from sdop_ros.scenario.schema.parts import (
    array,
    choice,
    either,
    flag,
    mapping,
    non_negative,
    number,
    positive,
    share,
    text,
    variant,
)
from sdop_ros.scenario.schema.value_types import schedule

PROTOCOLS = ("projection", "relay")

PROTOCOL = mapping(
    "How the fleet agrees on the meeting point.",
    {
        "type": choice(
            "`projection` is the paper's protocol; `relay` is the fast one.",
            PROTOCOLS,
            default="projection",
        ),
        "rate": number(
            "Commands and messages per second.", minimum=0.01, maximum=10_000, default=20
        ),
        "stepsize": schedule(
            "The paper's α(t). The relay protocol has no use for it.",
            default={"type": "harmonic", "a": 20, "b": 20},
        ),
        "timeout": positive(
            "Seconds of silence after which another robot is no longer counted. By default 1 s "
            "or three periods for `projection`, and 10 s, 20 periods or five UJSC windows for "
            "`relay`, whichever is longest."
        ),
    },
    default={},
)

_LINK_QUALITY = {
    "dwell": number("Seconds that each phase lasts.", minimum=0.001, default=1.0),
    "loss": share("The share of messages that is dropped.", 0),
    "delay": non_negative("Seconds that each message takes.", maximum=60, default=0),
}
_LINKS = {"directed": flag("Whether a link runs one way only.", default=False), **_LINK_QUALITY}
_ARC = array("[a, b]: b hears a.", text("A robot's name."), minItems=2, maxItems=2)
GRAPH = either(
    "Who hears whom, and when.",
    variant("complete", "Every robot hears every other.", _LINKS, implied=True),
    variant("ring", "Each robot is linked to the next in the list.", _LINKS),
    variant(
        "periodic",
        "A list of phases, repeated from t = 0.",
        {
            "phases": array(
                "For each phase, a list of links [a, b], in which b hears a.",
                array("The links of one phase.", _ARC),
                minItems=1,
                maxItems=limits.MAX_PHASES,
            ),
            **_LINKS,
        },
        "phases",
    ),
    variant(
        "random",
        "Seeded random links that are UJSC by construction.",
        {
            "window": positive(
                "The links of any this many seconds join all robots. Five dwells by default."
            ),
            **_LINKS,
        },
    ),
    variant(
        "proximity",
        "Robots that are near each other as a phase begins are linked, both ways.",
        {"range": positive("Metres."), **_LINKS},
        "range",
    ),
    default={},
)
