"""Show the bundled scenarios."""

from argparse import ArgumentParser, Namespace

from sdop_ros.scenario import bundled_scenarios, load_scenario


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--paths", action="store_true", help="show each file, to copy and change")


def run(arguments: Namespace) -> int:
    rows = [("NAME", "ROBOTS", "PROTOCOL", "FILE" if arguments.paths else "WHAT IT SHOWS")]
    for name, path in bundled_scenarios().items():
        scenario = load_scenario(path)
        last = str(path) if arguments.paths else scenario.name
        rows.append((name, str(len(scenario.robots)), scenario.protocol.type, last))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    return 0
