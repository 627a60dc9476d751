"""Each expected cell is worked out by hand from the rules of nav2_map_server's map_io.cpp."""

import math

import numpy as np
import pytest
import yaml
from PIL import Image

from sdop_ros.errors import InputError
from sdop_ros.geometry import Pose, vector
from sdop_ros.maps import OccupancyMap, read_map
from support.buildings import saved

KEYS = {
    "image": "floor.png",
    "resolution": 0.5,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}
SHADES = [[0, 89, 90, 205, 206, 255]]


def written(folder, pixels=SHADES, dtype=np.uint8, **changes):
    keys = {key: value for key, value in {**KEYS, **changes}.items() if value is not None}
    for name in (
        ("floor.png", "floor.pgm") if np.ndim(pixels) == 2 and dtype == np.uint8 else ("floor.png",)
    ):
        Image.fromarray(np.array(pixels, dtype=dtype)).save(folder / name)
    (folder / "floor.yaml").write_text(yaml.safe_dump(keys))
    return folder / "floor.yaml"


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, [100, 100, -1, -1, 0, 0]),
        ({"image": "floor.pgm"}, [100, 100, -1, -1, 0, 0]),
        ({"free_thresh": 0.25, "occupied_thresh": 0.9}, [100, -1, -1, 0, 0, 0]),
        ({"negate": 1}, [0, -1, -1, 100, 100, 100]),
        ({"negate": True}, [0, -1, -1, 100, 100, 100]),
        ({"mode": "Scale"}, [100, 100, 99, 0, 0, 0]),
        ({"mode": "raw", "negate": 1}, [0, 89, 90, -1, -1, -1]),
    ],
)
def test_shades(tmp_path, keys, cells):
    assert read_map(written(tmp_path, **keys)).cells.tolist() == [cells]


def test_colour_opacity_and_sixteen_bits(tmp_path):
    def cells(pixels, **keys):
        return read_map(written(tmp_path, [pixels], **keys)).cells[0].tolist()

    assert cells([[255, 0, 0], [0, 255, 0], [255, 255, 0], [255] * 3]) == [100, 100, -1, 0]
    pixels = [[205, 205, 205, 255], [255, 255, 255, 0], [0, 0, 0, 255]]
    assert cells(pixels) == [0, -1, 100]
    assert cells(pixels, mode="scale") == [0, -1, 100]
    assert cells([0, 30_000, 65_535], dtype=np.uint16) == [100, -1, 0]


def test_the_origin_is_the_lower_left_corner_and_turns_the_map(tmp_path):
    building = read_map(written(tmp_path, [[0, 255], [255, 255]], origin=[1, 2, math.pi / 2]))
    assert building.wall_surface() == pytest.approx(np.array([[0.25, 2.25]]))
    assert building.at(vector([[0.25, 2.25], [0.75, 2.25], [1.25, 2.25]])).tolist() == [100, 0, -1]


@pytest.mark.parametrize("values", [[0, 100, -1], [0, 42, -1]])
def test_a_saved_map_reads_the_same(tmp_path, values):
    cells = np.array([values, [0, 0, 100]], dtype=np.int8)
    building = OccupancyMap(cells, 0.025, Pose(vector([1e-7, -3]), 0.3))
    saved(building, tmp_path)
    assert read_map(tmp_path / "floor.yaml").digest == building.digest


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"image": "gone.pgm"}, "gone.pgm: cannot be read: No such file"),
        ({"image": "floor.yaml"}, "is not a PGM, PNG"),
        ({"free_thresh": None}, "lacks `free_thresh`"),
        ({"resolution": 0}, "`resolution` must be from"),
        ({"resolution": "fine"}, "`resolution` has a value that is not a number"),
        ({"origin": [0, 0]}, "`origin` must be three numbers"),
        ({"origin": [0, 0, math.nan]}, "`origin` has a value"),
        ({"mode": "binary"}, "`mode` must be one of"),
        ({"negate": "maybe"}, "`negate` must be"),
        ({"free_thresh": 0}, "has no free cell"),
    ],
)
def test_bad_keys(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        read_map(written(tmp_path, **keys))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("floor.pgm", b"P5\n5000 5000\n255\n", "more than the limit"),
        ("floor.pgm", b"P5\n90000 90000\n255\n", "more than the limit"),
        ("floor.pgm", b"P5\n50 50\n255\nshort", "the image is damaged"),
        ("floor.yaml", b"image: [", "is not valid YAML"),
        ("floor.yaml", b"P5\n2 1\n255\n\x00\xfe", "is not a map's YAML file"),
    ],
)
def test_bad_files(tmp_path, name, content, message):
    path = written(tmp_path, image="floor.pgm")
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_map(path)
