"""The regression explorers' numbers, against scipy, statsmodels, R and the large-sample formulas."""

import re

import numpy as np
import pytest
from scipy.stats import linregress, norm
from statsmodels.tsa.arima.model import ARIMA

import armalab as al
from armalab.explore.regression import _least_squares, _paths, _shocks


def numbers(explorer):
    return [float(each) for each in re.findall(r"-?\d+(?:\.\d+)?", explorer.caption.replace("−", "-"))]


@pytest.mark.parametrize("rows", [1, 3])
def test_the_slopes_and_their_errors_are_scipys(rows):
    x, y = _paths(1.0, _shocks(1, 1)[:rows]), _paths(0.7, _shocks(1, 0)[:3])
    theirs = [linregress(*pair) for pair in zip(np.broadcast_to(x, y.shape), y)]
    assert np.allclose(np.transpose(_least_squares(x, y)), [(each.slope, each.stderr) for each in theirs])


def test_the_paths_are_stationary_from_the_start():
    assert _paths(0.9, _shocks(1, 0)).var(axis=0)[[0, 1, -1]] == pytest.approx(1 / 0.19, rel=0.15)


@pytest.mark.parametrize("phi", [-0.5, 0, 0.5, 0.8])
@pytest.mark.parametrize("regressor", ["time", "an unrelated AR(1)"])
def test_false_slopes_come_as_often_as_theory_says(phi, regressor):
    product = phi if regressor == "time" else phi**2
    factor = np.sqrt((1 + product) / (1 - product))
    percent, _, too_wide = numbers(al.explore.false_slopes(phi, 400, regressor))
    assert percent == pytest.approx(200 * norm.sf(1.96 / factor), abs=4)
    assert too_wide == pytest.approx(factor, rel=0.1)


def test_the_coloured_bars_hold_the_false_slopes():
    explorer = al.explore.false_slopes(1.0)
    _, kept, found = explorer._panels()["ratios"].marks
    assert found["high"][::2].sum() == pytest.approx(numbers(explorer)[0], abs=0.51)
    assert (kept["high"] + found["high"])[::2].sum() == pytest.approx(100)


def test_the_niles_step_is_rs():
    year, step, se, _, phi, _ = numbers(al.explore.date_the_break(1899))
    assert (year, step, se, phi) == (1899, -249, 33, 0.16)


@pytest.mark.parametrize("year", [1872, 1899, 1935, 1970])
def test_the_likelihood_of_a_date_is_statsmodels(year):
    nile = al.load("nile_flow")
    plain, stepped = (
        ARIMA(nile.to_numpy() / 100, exog, (1, 0, 0)).fit() for exog in (None, 1.0 * (nile.index >= year))
    )
    _, step, _, rise, phi, without = numbers(al.explore.date_the_break(year))
    assert step == pytest.approx(100 * stepped.params[1], abs=1)
    assert rise == pytest.approx(stepped.llf - plain.llf, abs=0.06)
    assert [phi, without] == pytest.approx([stepped.arparams[0], plain.arparams[0]], abs=0.006)


def test_dragging_the_handle_moves_the_date():
    explorer = al.explore.date_the_break()
    explorer._obey({"drag": "year", "grab": 1, "trail": [[1898.7, 400]]})
    assert explorer.values == {"year": 1899}


@pytest.mark.parametrize("setting", [{"phi": 1.2}, {"n": 401}, {"regressor": "rain"}])
def test_a_bad_start_is_named(setting):
    with pytest.raises(ValueError, match=f"{min(setting)} must"):
        al.explore.false_slopes(**setting)
