"""A run as a GIF."""

from pathlib import Path

from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

from sdop_ros.analysis.plots.maps import draw_moment
from sdop_ros.analysis.plots.moments import moments
from sdop_ros.analysis.plots.scene import Scene
from sdop_ros.analysis.plots.style import MAP_SIZE, scaled

_FRAMES = 60
_FRAMES_PER_SECOND = 10
_DOTS_PER_INCH = 100
_CLOCK_SHARE = 0.25


def write_gif(scene: Scene, path: Path) -> None:
    """Time runs slowly while the robots move fast, and the last frame is held for a second."""
    figure = Figure(figsize=scaled(MAP_SIZE))
    axes = figure.add_axes((0.13, 0.1, 0.84, 0.84))
    scene.draw_world(axes)
    scene.draw_starts(axes)
    scene.draw_names(axes, scene.flatten(scene.starts))
    scene.frame(axes)
    snapshots = moments(scene.run, _FRAMES, clock_share=_CLOCK_SHARE).tolist()
    writer = PillowWriter(fps=_FRAMES_PER_SECOND)
    writer.setup(figure, str(path), _DOTS_PER_INCH)
    for snapshot in snapshots:
        drawn = draw_moment(scene, axes, snapshot)
        for _ in range(_FRAMES_PER_SECOND if snapshot == snapshots[-1] else 1):
            writer.grab_frame()
        for artist in drawn:
            artist.remove()
    writer.finish()
