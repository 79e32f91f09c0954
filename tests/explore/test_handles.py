"""What a drag means."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import acf
from support import drag, handles

import armalab as al
from armalab.explore.fingerprint import LEVELS, _hidden
from armalab.explore.sketch import AHEAD, ROUNDS


def process(explorer):
    values = explorer.values
    return al.ARMA(*([v for k, v in values.items() if k.startswith(side)] for side in ("phi", "theta")))


def nearest(explorer, side, place):
    found = {name: complex(h["x"], h["y"]) for name, h in handles(explorer).items() if f"{side}:" in name}
    return min(found, key=lambda name: abs(found[name] - place))


def move_root(explorer, side, old, new):
    drag(explorer, nearest(explorer, side, old), (new.real, new.imag))


def assert_roots(found, wanted):
    assert_allclose(np.sort_complex(found.round(2)), np.sort_complex(wanted), atol=0.021)


def test_a_pair_of_roots_follows_meets_parts_and_joins_again():
    explorer = al.explore.arma([1.0, -0.5], 0.4)
    move_root(explorer, "phi", 1 + 1j, -0.5 + 1.5j)
    assert_roots(process(explorer).ar_roots, [-0.5 + 1.5j, -0.5 - 1.5j])
    move_root(explorer, "phi", -0.5 - 1.5j, 2 + 0j)
    assert (explorer.values["phi1"], explorer.values["phi2"]) == (1, -0.25)
    move_root(explorer, "phi", 2, -1.25 + 0j)
    assert_roots(process(explorer).ar_roots, [2, -1.25])
    move_root(explorer, "phi", 2, 1 + 1j)
    assert_roots(process(explorer).ar_roots, [1 + 1j, 1 - 1j])
    assert explorer.values["theta1"] == 0.4 and explorer.values["phi3"] == 0


def test_a_lone_root_stays_real_and_leaves_the_others_alone():
    explorer = al.explore.arma(0.5, np.poly([0.5, 0.6j, -0.6j])[1:])
    move_root(explorer, "theta", 2, -1.6 + 0.2j)
    assert_roots(process(explorer).ma_roots, [-1.625, 1j / 0.6, -1j / 0.6])


def test_a_root_stops_where_its_sliders_end():
    explorer = al.explore.arma(0.7, [])
    for place in 0.1, 0:
        move_root(explorer, "phi", 1, complex(place))
        assert 1.95 < explorer.values["phi1"] <= 2


def test_a_drag_that_comes_back_changes_nothing():
    explorer = al.explore.ar2_triangle(0.3, 0.4)  # roots at 1.25 and −2
    drag(explorer, nearest(explorer, "phi", 1.25), (1, 1), (-2.5, 0), (1.25, 0))
    assert (explorer.values["phi1"], explorer.values["phi2"]) == (0.3, 0.4)


@pytest.mark.parametrize(
    ("name", "handle", "place", "wanted"),
    [
        ("ar2_triangle", "phi1 phi2", (1.49, -0.76), {"phi1": 1.5, "phi2": -0.75}),
        ("ar2_triangle", "phi1 phi2", (9, -9), {"phi1": 2.2, "phi2": -1.2}),
        ("likelihood_surface", "phi theta", (0.742, 0.318), {"phi": 0.74, "theta": 0.32}),
        ("root_pair", "lower", (-1, -1), {"modulus": 1.41, "angle": 135}),
        ("pole_and_zero", "zero:upper", (0, 1.2), {"zero_radius": 1.2, "zero_frequency": 0.25}),
        ("common_factor", "ma", (0.76, 0), {"theta": -0.75, "phi": 0.75}),
        ("validation_split", "split", (299.7, 0), {"split": 300, "length": 268}),
        ("validation_split", "end", (600, 0), {"split": 536, "length": 64}),
        ("kalman_tracking", "closes", (59.5, 0), {"start": 35, "gap": 25}),
        ("kalman_tracking", "closes", (24.5, 0), {"start": 25, "gap": 10}),
        ("kalman_tracking", "opens", (-1, 0), {"start": 5, "gap": 30}),
        ("coloured_noise", "tau", (2.2, 0), {"tau": 2}),
        ("lake_forecast", "last_year", (1990, 0), {"last_year": 1972}),
    ],
)
def test_a_handle_sets_the_values_that_its_place_stands_for(name, handle, place, wanted):
    explorer = getattr(al.explore, name)()
    assert handle in handles(explorer)
    drag(explorer, handle, place)
    assert explorer.values.items() >= wanted.items()


@pytest.mark.parametrize("name", al.explore.__all__)
def test_every_handle_can_go_anywhere_in_its_panel(name):
    explorer, rng = getattr(al.explore, name)(), np.random.default_rng(0)
    start = explorer.values
    for handle, mark in handles(explorer).items():
        panel, seen = mark["panel"], []
        for x, y in [*zip(panel.xlim, panel.ylim), *rng.uniform(*zip(panel.xlim, panel.ylim), (3, 2))]:
            drag(explorer, handle, (float(x), float(y)))
            seen.append(explorer.values)
            explorer.set(**start)
        assert any(values != start for values in seen)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_level_can_be_won_by_dragging_and_none_starts_won(seed):
    game = al.explore.match_the_fingerprint(seed=seed)
    for level in range(1, len(LEVELS) + 2):
        assert "Matched" not in game.caption and "hidden model is" not in game.caption
        hidden = _hidden(seed, level)
        for side, roots in ("phi", hidden.ar_roots), ("theta", hidden.ma_roots):
            for root in roots[:1]:
                move_root(game, side, 0, complex(1 / root))
        assert "Matched" in game.caption
        game.controls["level"].click()


def test_the_twin_matches_too_and_help_comes_in_two_steps():
    game = al.explore.match_the_fingerprint(level=2)
    game.controls["helped"].click()
    assert "Hint" in game.caption and "0.66" not in game.caption
    game.controls["helped"].click()
    assert "0.66" in game.caption
    game.set(theta1=1.52)
    assert "Matched" in game.caption and "not invertible" in game.caption


def test_a_bad_point_gives_the_numbers_of_statsmodels():
    explorer, lake = al.explore.one_bad_point(), al.load("lake_huron").copy()
    lake[1920] += 10
    drag(explorer, "level", (1920, lake[1920]))
    assert f"from 0.83 to {acf(lake)[1]:.2f}," in explorer.caption


@pytest.mark.parametrize("series", ROUNDS)
def test_a_sketch_is_scored_and_the_outcome_is_hidden_until_then(series):
    game, chosen = al.explore.draw_your_forecast(series), ROUNDS[series]
    y = np.log(al.load(chosen.name)) if chosen.logged else al.load(chosen.name)
    outcome = y.loc[chosen.origin + 1 : chosen.origin + AHEAD]
    assert "what happened" not in game.widget.frame
    drag(game, "sketch", *((year, value + 0.25) for year, value in outcome.items()), is_stroke=True)
    game.controls["reveal"].click()
    forecast = al.fit(y.loc[: chosen.origin], chosen.order).forecast(AHEAD)["mean"]
    assert "yours 0.25," in game.caption and "You win" in game.caption
    assert f"'s {np.sqrt(np.mean((outcome - forecast) ** 2)):.3g}." in game.caption
    assert outcome.between(*game._panels()["series"].ylim).all()
    before = game.caption
    drag(game, "sketch", (chosen.origin + 1, 0))
    assert game.caption == before
