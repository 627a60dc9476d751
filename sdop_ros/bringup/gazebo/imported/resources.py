"""Finding and reading SDF files, as Gazebo does."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from sdop_ros.errors import InputError

PATH_VARIABLES = ("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH")

_FILE_TAGS = ("uri", "filename", "texture", "diffuse", "normal")


def search_path(files: Iterable[Path] = ()) -> list[Path]:
    """Where `model://` is looked for: Gazebo's own path, and then beside these worlds and models.

    A package keeps them as `worlds/NAME.sdf` and `models/NAME/model.sdf`.
    """
    folders = [folder for name in PATH_VARIABLES for folder in _folders_in(name)]
    for file in files:
        above = file.parent.parent
        is_model = (file.parent / "model.config").is_file() or file.name == "model.sdf"
        folders += [above] if is_model else [file.parent, above / "models"]
    return [folder for folder in dict.fromkeys(folders) if os.path.isdir(folder)]


def find(name: str, folders: Sequence[Path]) -> Path | None:
    """The SDF file for a path, a model's name, or a `model://` or `package://` address."""
    scheme, _, rest = name.rpartition("://")
    if scheme == "package":
        folders = [prefix / "share" for prefix in _folders_in("AMENT_PREFIX_PATH")]
    elif scheme in ("", "file"):
        folders = [Path.cwd(), *folders]
    elif scheme != "model":
        return None
    for path in (folder / os.path.expanduser(rest) for folder in folders):
        if os.path.isfile(file := _model_file(path) if os.path.isdir(path) else path):
            return Path(os.path.abspath(file))
    return None


def require(kind: str, name: str, folders: Sequence[Path]) -> Path:
    if (file := find(name, folders)) is None:
        raise InputError(
            f"cannot find the {kind} {name!r}. Give a path on this machine, "
            f"package://PACKAGE/PATH, or a name in one of the folders of {PATH_VARIABLES[0]}."
        )
    return file


def read(file: Path, kind: str) -> tuple[Element, Element]:
    """The file's <sdf> and its one <world> or <model>, fit to be written to another folder."""
    root = parse(file)
    if root.tag != "sdf" or len(found := root.findall(kind)) != 1:
        hint = " Convert a URDF with `gz sdf -p`." if root.tag == "robot" else ""
        raise InputError(f"{file} must be an SDF file with one <{kind}>.{hint}")
    for each in root.iter():
        if each.tag in _FILE_TAGS or each.tag.endswith("_map"):
            written = (each.text or "").strip().removeprefix("file://")
            if written and os.path.exists(file.parent / written):
                each.text = str(file.parent / written)
    return root, found[0]


def parse(file: Path) -> Element:
    """Without XML namespaces, because SDF files use prefixes such as `gz:` undeclared."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(file.read_bytes().lstrip(), True)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except expat.ExpatError as error:
        raise InputError(f"{file} is not well-formed XML: {error}") from None
    return builder.close()


def _model_file(folder: Path) -> Path:
    """The newest version that the model's manifest lists."""
    manifest = folder / "model.config"
    listed = parse(manifest).findall("sdf") if manifest.is_file() else []

    def version(entry: Element) -> list[int]:
        return [int(part) for part in entry.get("version", "").split(".") if part.isdecimal()]

    newest = max(listed, key=version).text if listed else None
    return folder / (newest or "model.sdf").strip()


def _folders_in(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
