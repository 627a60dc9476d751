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
from sdop_ros.scenario.schema.plugin_keys import plugin_keys
from sdop_ros.scenario.schema.value_types import schedule

PROTOCOLS = ("projection", "relay")

PROTOCOL = mapping(
    "How the fleet agrees on the meeting point.",
    {
        "type": choice(
            "`projection` is the paper's protocol, `relay` is the fast one, and `plugin` runs "
            "your own `class`.",
            (*PROTOCOLS, "plugin"),
            default="projection",
        ),
        "rate": number(
            "How many commands and messages a robot sends each second.",
            minimum=0.01,
            maximum=10_000,
            default=20,
        ),
        "stepsize": schedule(
            "The paper's stepsize α(t). The relay protocol ignores it.",
            default={"type": "harmonic", "a": 20, "b": 20},
        ),
        "timeout": positive(
            "A robot that has been silent for this many seconds is no longer counted. For `relay` "
            "the default is the longest of 10 s, 20 periods and five windows of the graph. "
            "Otherwise it is the longer of 1 s and three periods."
        ),
        **plugin_keys("Protocol", "setup.settings.options"),
    },
    dependencies={"class": ["type"], "options": ["type"]},
    default={},
)

_LINK_QUALITY = {
    "dwell": number(
        "How many seconds pass before the links may change.", minimum=0.001, default=1.0
    ),
    "loss": share("The probability that a message is lost.", 0),
    "delay": non_negative("How many seconds a message takes to arrive.", maximum=60, default=0),
}
_LINKS = {"directed": flag("Whether a link runs one way only.", default=False), **_LINK_QUALITY}
_ARC = array("A link [a, b] means that b hears a.", text("A robot's name."), minItems=2, maxItems=2)
GRAPH = either(
    "Who hears whom, and when.",
    variant("complete", "Every robot hears every other.", _LINKS, implied=True),
    variant(
        "ring", "Each robot is linked to the next in the list, and the last to the first.", _LINKS
    ),
    variant(
        "periodic",
        "The links follow a list of phases, which repeats from t = 0.",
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
        "The links are drawn from `seed`, so that they connect the fleet in every window.",
        {
            "window": positive(
                "Taken together, the links of any interval of this many seconds connect all "
                "robots. The default is five times `dwell`."
            ),
            **_LINKS,
        },
    ),
    variant(
        "proximity",
        "Two robots hear each other if they are within `range` when a phase begins.",
        {"range": positive("The range of a link."), **_LINKS},
        "range",
    ),
    default={},
)
