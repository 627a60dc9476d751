"""The YAML file and the image that `nav2_map_server` reads, with its rules for each pixel."""

import math
import warnings
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import yaml
from numpy.typing import NDArray

from sdop_ros.errors import InputError
from sdop_ros.geometry import Array, Pose, vector
from sdop_ros.maps.occupancy_map import FREE, OCCUPIED, UNKNOWN, OccupancyMap

MAX_PIXELS = 4096 * 4096
_MAX_YAML_BYTES = 65_536
_RESOLUTIONS = (0.001, 10.0)  # m
_MAX_MAGNITUDE = 1e9
_MODES = ("trinary", "scale", "raw")
_FORMATS = ("PPM", "PNG", "BMP", "JPEG")  # Pillow's PPM includes PGM.
_WORDS = dict.fromkeys(("true", "yes", "on", "y"), True) | dict.fromkeys(
    ("false", "no", "off", "n"), False
)
_SAVED_SHADES = {FREE: 254, OCCUPIED: 0, UNKNOWN: 205}


def read_map(path: Path) -> OccupancyMap:
    """Read a map by its YAML file, or raise `InputError`."""
    keys = _Keys(path)
    image, resolution = path.parent / keys.text("image"), keys.number("resolution")
    if not _RESOLUTIONS[0] <= resolution <= _RESOLUTIONS[1]:
        keys.fail("`resolution` must be from {:g} to {:g} metres a pixel".format(*_RESOLUTIONS))
    x, y, yaw = keys.origin()
    thresholds = keys.number("free_thresh"), keys.number("occupied_thresh")
    mode, negate = keys.mode(), keys.negate()

    levels, white, alpha = _read_image(image)
    if mode == "trinary" and alpha is not None:
        # Opacity is averaged in as a fourth channel.
        levels, white = levels + alpha, white + 255
    cells = _occupancy(np.arange(white + 1) / white, mode, negate, *thresholds)[levels]
    if mode == "scale" and alpha is not None:
        cells[alpha < 255] = UNKNOWN
    if not (cells == FREE).any():
        keys.fail("the map has no free cell. Check `negate` and `free_thresh`.")
    return OccupancyMap(cells[::-1], resolution, Pose(vector([x, y]), yaw))


def map_files(building: OccupancyMap, stem: str) -> dict[str, bytes]:
    """A YAML file and an image, by name, that Nav2 and `read_map` read as this very map."""
    cells = building.cells[::-1]
    pixels = cells.astype(np.uint8)
    is_trinary = ((cells <= FREE) | (cells == OCCUPIED)).all()
    for value, shade in _SAVED_SHADES.items() if is_trinary else ():
        pixels[cells == value] = shade
    keys = {
        "image": f"{stem}.pgm",
        "mode": "trinary" if is_trinary else "raw",
        "resolution": building.resolution,
        "origin": [*building.origin.position.tolist(), building.origin.yaw],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    height, width = cells.shape
    return {
        f"{stem}.yaml": yaml.safe_dump(keys, sort_keys=False, default_flow_style=None).encode(),
        f"{stem}.pgm": f"P5\n{width} {height}\n255\n".encode() + pixels.tobytes(),
    }


def _occupancy(
    shades: Array, mode: str, negate: bool, free: float, occupied: float
) -> NDArray[np.int8]:
    """The cell for each shade, from 0 for black to 1 for white."""
    if mode == "raw":
        values = np.floor(255.0 * shades + 0.5)
        return np.where(values <= OCCUPIED, values, UNKNOWN).astype(np.int8)
    darkness = shades if negate else 1.0 - shades
    scaled = np.rint((darkness - free) / ((occupied - free) or 1.0) * 100.0)
    between = scaled if mode == "scale" else UNKNOWN
    cells = np.where(darkness > occupied, OCCUPIED, np.where(darkness < free, FREE, between))
    return cells.astype(np.int8)


def _read_image(path: Path) -> tuple[NDArray[Any], int, NDArray[np.uint8] | None]:
    """The sum of each pixel's colour channels, that sum for white, and any opacity."""
    # Imported late, so that an agent without a map does not pay for it.
    from PIL import Image, PpmImagePlugin, UnidentifiedImageError

    too_large = InputError(
        f"{path}: has more than the limit of {MAX_PIXELS:,} pixels. Crop it, or save the map at a "
        "coarser resolution."
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            try:
                # The usual format, without the memory that the other formats' plugins take.
                image: Image.Image = PpmImagePlugin.PpmImageFile(str(path))
            except SyntaxError:
                image = Image.open(path, formats=_FORMATS)
        with image:
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            # An old numpy would swallow the error of a damaged image.
            image.load()
            if image.mode.startswith("I"):
                return np.asarray(image).astype(np.uint16), 65_535, None
            has_alpha = "A" in image.getbands() or "transparency" in image.info
            if image.mode == "L" and not has_alpha:
                return np.asarray(image), 255, None
            channels = np.asarray(image.convert("RGBA"))
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: is not a PGM, PNG, BMP or JPEG image") from None
    except (OSError, ValueError, SyntaxError) as error:
        reason = getattr(error, "strerror", None) or f"the image is damaged ({error})"
        raise InputError(f"{path}: cannot be read: {reason}") from None
    colour = channels[..., :3].sum(axis=2, dtype=np.uint16)
    return colour, 3 * 255, channels[..., 3] if has_alpha else None


class _Keys:
    """A map's YAML file. Like `nav2_map_server`, it ignores the keys that it does not know."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                content = file.read(_MAX_YAML_BYTES + 1)
        except (OSError, ValueError) as error:
            self.fail(f"cannot be read: {getattr(error, 'strerror', error)}")
        try:
            small = len(content) <= _MAX_YAML_BYTES
            keys = yaml.load(content, Loader=yaml.BaseLoader) if small else None
        except yaml.MarkedYAMLError as error:
            line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
            self.fail(f"is not valid YAML{line}: {error.problem}")
        except (yaml.YAMLError, RecursionError):
            keys = None
        if not isinstance(keys, dict):
            self.fail("is not a map's YAML file. Name the file that has `image` and `resolution`.")
        self._keys: dict[str, Any] = keys

    def fail(self, problem: str) -> NoReturn:
        raise InputError(f"{self._path}: {problem}") from None

    def text(self, key: str) -> str:
        value = self._keys.get(key)
        if not value:
            self.fail(f"lacks `{key}`")
        if not isinstance(value, str):
            self.fail(f"`{key}` must be a single value")
        return value

    def number(self, key: str) -> float:
        return self._as_number(key, self.text(key))

    def origin(self) -> list[float]:
        values = self._keys.get("origin")
        if not isinstance(values, list) or len(values) != 3:
            self.fail("`origin` must be three numbers, [x, y, yaw]")
        return [self._as_number("origin", value) for value in values]

    def mode(self) -> str:
        mode = self.text("mode").lower() if "mode" in self._keys else _MODES[0]
        if mode not in _MODES:
            self.fail(f"`mode` must be one of {', '.join(_MODES)}, not {mode!r}")
        return mode

    def negate(self) -> bool:
        text = self.text("negate").lower()
        try:
            return _WORDS[text] if text in _WORDS else bool(int(text))
        except ValueError:
            self.fail(f"`negate` must be 0, 1, true or false, not {text!r}")

    def _as_number(self, key: str, text: object) -> float:
        try:
            number = float(text) if isinstance(text, str) else math.nan
        except ValueError:
            number = math.nan
        if not abs(number) <= _MAX_MAGNITUDE:
            self.fail(f"`{key}` has a value that is not a number, or is out of range")
        return number
