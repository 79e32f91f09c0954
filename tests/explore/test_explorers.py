"""Every control of every explorer, present and future, at its ends and at the boundaries."""

import io
import itertools
import warnings

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from support import notebooks, read

import armalab as al
from armalab.explore._shared import path_panel

each_explorer = pytest.mark.parametrize("name", al.explore.__all__)


def ends(widget):
    if isinstance(widget, widgets.Dropdown):
        return list(widget.options)
    return [widget.options[0], widget.options[-1]] if hasattr(widget, "options") else [widget.min, widget.max]


def stops(widget):
    return ends(widget) + [x for x in (-1, 0, 1) if hasattr(widget, "min") and widget.min < x < widget.max]


def settings(sliders):
    """Each control alone, then θ = −φ, then corners where all are at an end or a boundary."""
    for name, widget in sliders.items():
        yield from ({name: value} for value in stops(widget))
    for phi, theta in ("phi", "theta"), ("phi1", "theta1"):
        if {phi, theta} <= sliders.keys():
            yield from ({phi: value, theta: -value} for value in (0.5, 1, -1))
    for choices in ends, stops:
        corners = list(itertools.product(*map(choices, sliders.values())))
        for index in np.random.default_rng(0).permutation(len(corners))[:8]:
            yield dict(zip(sliders, corners[index]))


@each_explorer
def test_draws_at_every_end_and_boundary(name):
    figures = plt.get_fignums()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        explorer = getattr(al.explore, name)()
        start, first = explorer.values, bytes(explorer.image.value)
        sliders = {key: w for key, w in explorer.controls.items() if not isinstance(w, widgets.Button)}
        seen = set()
        for setting in settings(sliders):
            explorer.set(**start | setting)
            assert explorer.caption and not {"nan", "inf"} & set(explorer.caption.replace(".", " ").split())
            seen.add(bytes(explorer.image.value))
        assert len(seen) > 1
        explorer.set(**start)
        assert bytes(explorer.image.value) == first, "a frame left a trace on the next"
        for key in explorer.controls.keys() - sliders.keys():
            explorer.controls[key].click()
            assert explorer.values[key] == start[key] + 1
    assert plt.get_fignums() == figures


@each_explorer
def test_a_lesson_uses_it(name):
    cells = (cell for path in notebooks("notebooks") for cell in read(path).cells)
    assert any(f"al.explore.{name}(" in cell.source for cell in cells)


def test_two_explorers_do_not_affect_each_other():
    one, other, alone = al.explore.arma(), al.explore.arma(), al.explore.arma(phi=0.2)
    before = bytes(other.image.value)
    one.controls["phi1"].value = 1.5
    one.controls["seed"].click()
    assert bytes(other.image.value) == before != bytes(one.image.value)
    other.controls["phi1"].value = 0.2
    assert bytes(other.image.value) == bytes(alone.image.value)


def test_the_caption_says_what_the_setting_is():
    assert "cycles about every 12 steps" in al.explore.arma([1.5, -0.75], []).caption
    assert "on the unit circle" in al.explore.arma([0.7, 0.3], []).caption
    assert "white noise" in al.explore.arma(0.5, -0.5).caption


def test_a_reader_with_no_kernel_gets_a_picture_with_a_text_alternative():
    bundle, metadata = al.explore.arma()._repr_mimebundle_()
    assert Image.open(io.BytesIO(bundle["image/png"])).width == 840
    assert "Stationary" in metadata["image/png"]["alt"]


@pytest.mark.parametrize("phi", [1.1, -1.1, [2, 1.2, 1.2]])
def test_an_explosive_path_leaves_the_picture(phi):
    ax = Figure().subplots()
    path_panel(ax, al.ARMA(phi).simulate(200, 1))
    drawn = np.abs(ax.lines[-1].get_ydata())
    assert drawn[:-1].max() <= ax.get_ylim()[1] == 80 < drawn[-1]
    assert ax.texts[0].get_text().endswith(f"time {len(drawn) - 1}")


def test_a_large_stationary_path_stays_in_the_picture():
    ax, x = Figure().subplots(), al.ARMA(0.9, sigma=300).simulate(200, 1)
    path_panel(ax, x)
    assert abs(x).max() <= ax.get_ylim()[1] < 2 * abs(x).max()
    assert not ax.texts
