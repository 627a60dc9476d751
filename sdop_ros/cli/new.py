"""Write a commented starter scenario."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from shlex import quote

from sdop_ros.errors import InputError
from sdop_ros.motion import PROFILES
from sdop_ros.scenario.limits import MAX_ROBOTS_FULLY_LINKED
from sdop_ros.scenario.schema.protocol_keys import PROTOCOLS
from sdop_ros.scenario.starter import starter


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, nargs="?", help="by default, standard output")
    parser.add_argument("-n", "--robots", type=int, default=3, metavar="N", help="by default 3")
    parser.add_argument(
        "--base", type=str.lower, choices=PROFILES, default="point", help="by default point"
    )
    parser.add_argument(
        "--protocol",
        type=str.lower,
        choices=PROTOCOLS,
        default="projection",
        help="by default projection, the paper's",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")


def run(arguments: Namespace) -> int:
    count, path = arguments.robots, arguments.file
    if not 1 <= count <= MAX_ROBOTS_FULLY_LINKED:
        raise InputError(f"--robots must be from 1 to {MAX_ROBOTS_FULLY_LINKED:,}, not {count}")
    text = starter(count, arguments.base, arguments.protocol)
    if path is None:
        print(text, end="")
        return 0
    try:
        with path.open("w" if arguments.overwrite else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(
            f"{path}: already exists. Pick another name, or add --overwrite."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(f"Wrote {path}. Next: sdop check {quote(str(path))}")
    return 0
