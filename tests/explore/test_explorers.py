"""Every control of every explorer, present and future, at its ends and at the boundaries."""

import io
import itertools
import json
import warnings

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image
from support import ROOT, notebooks, read

import armalab as al
from armalab.explore._shared import path_panel
from armalab.plot.marks import Panel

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
        start, first = explorer.values, explorer.widget.frame
        sliders = {key: w for key, w in explorer.controls.items() if not isinstance(w, widgets.Button)}
        seen = set()
        for setting in settings(sliders):
            explorer.set(**start | setting)
            assert explorer.caption and not {"nan", "inf"} & set(explorer.caption.replace(".", " ").split())
            for panel in explorer._panels().values():
                assert panel.xlim[0] < panel.xlim[1] and panel.ylim[0] < panel.ylim[1]
            seen.add(str(json.loads(explorer.widget.frame)["panels"]))
        assert len(seen) > 1 and explorer._repr_mimebundle_()[0]["image/png"]
        explorer.set(**start)
        assert explorer.widget.frame == first, "a frame left a trace on the next"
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
    before = other.widget.frame
    one.controls["phi1"].value = 1.5
    one.controls["seed"].click()
    assert other.widget.frame == before != one.widget.frame
    other.controls["phi1"].value = 0.2
    assert other.widget.frame == alone.widget.frame


def test_the_caption_says_what_the_setting_is():
    assert "cycles about every 12 steps" in al.explore.arma([1.5, -0.75], []).caption
    assert "on the unit circle" in al.explore.arma([0.7, 0.3], []).caption
    assert "white noise" in al.explore.arma(0.5, -0.5).caption


def test_a_reader_with_no_kernel_gets_a_picture_with_a_text_alternative():
    bundle, metadata = al.explore.arma()._repr_mimebundle_()
    assert Image.open(io.BytesIO(bundle["image/png"])).width == 2 * metadata["image/png"]["width"] == 1680
    assert "Stationary" in metadata["image/png"]["alt"]


def test_the_controls_the_image_and_the_view_stay_in_step():
    explorer = al.explore.ar1()
    slider, image = explorer.controls["phi"], explorer.image
    first, page = bytes(image.value), widgets.VBox([slider, image, explorer.widget])
    explorer.widget._answer(None, {"id": "7", "set": {"phi": -0.3}}, [])
    assert slider.value == -0.3 and bytes(image.value) != first
    assert json.loads(page.children[2].frame)["reply"] == "7"
    explorer.set(phi=5)
    assert slider.value == explorer.values["phi"] == 1.1
    slider.value = 0.8
    assert bytes(image.value) == first and json.loads(explorer.widget.frame)["values"]["phi"] == 0.8


@pytest.mark.parametrize("setting", [{"phi": "a"}, {"phi": np.nan}, {"n": 77}, {"psi": 1}])
def test_a_bad_setting_is_named_and_changes_nothing(setting):
    explorer = al.explore.sample_against_theory()
    before = explorer.values
    with pytest.raises(ValueError, match="φ|n must|psi"):
        explorer.set(theta=0.5, **setting)
    assert explorer.values == before


def test_every_explorer_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert all(f"`{name}`" in manual for name in al.explore.__all__)


@pytest.mark.parametrize("phi", [1.1, -1.1, [2, 1.2, 1.2]])
def test_an_explosive_path_leaves_the_picture(phi):
    path_panel(panel := Panel(), al.ARMA(phi).simulate(200, 1))
    _, words, line = panel.marks
    drawn = np.abs(line["y"])
    assert drawn[:-1].max() <= panel.ylim[1] == 80 < drawn[-1]
    assert words["words"].endswith(f"time {len(drawn) - 1}")


@pytest.mark.parametrize("sigma", [1, 2, 7, 300])
def test_a_stationary_path_fills_the_picture(sigma):
    path_panel(panel := Panel(), x := al.ARMA(0.9, sigma=sigma).simulate(200, 1))
    assert abs(x).max() <= panel.ylim[1] < 1.5 * abs(x).max()
