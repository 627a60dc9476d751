"""Finding the files that are installed beside the code."""

import difflib
import os
from pathlib import Path

from sdop_ros.errors import InputError


def share_directory() -> Path:
    """The folder that holds `config/` and `launch/`, in a checkout or under any install prefix."""
    package = Path(__file__).resolve().parents[1]
    installed = (prefix / "share" / package.name for prefix in package.parents)
    for folder in (package.parent, *installed):
        if (folder / "package.xml").is_file() and (folder / "config").is_dir():
            return folder
    raise InputError(f"found no share/{package.name} above {package}: reinstall the package")


def editor_schema_path() -> Path:
    return share_directory() / "config" / "scenario.schema.json"


def bundled_scenarios() -> dict[str, Path]:
    paths = sorted((share_directory() / "config" / "scenarios").glob("*.yaml"))
    return {path.stem: path for path in paths}


def find_scenario(name_or_path: str | Path) -> Path:
    """A file of that name if there is one, or else the bundled scenario."""
    path = Path(os.path.expanduser(name_or_path))
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise InputError(f"{name_or_path}: {error.strerror}") from None
    bundled = bundled_scenarios()
    name = str(name_or_path).removesuffix(".yaml")
    if name in bundled:
        return bundled[name]
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name a scenario file in it.")
    close = difflib.get_close_matches(name, bundled, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Bundled: {', '.join(bundled)}."
    raise InputError(f"{name_or_path}: no such scenario file or bundled scenario. {hint}")
