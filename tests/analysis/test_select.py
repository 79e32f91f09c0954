import numpy as np
import pandas as pd
import pytest

import armalab as al

AIRLINE = al.ARMA(theta=np.convolve([1, -0.4], [1, 0, 0, 0, -0.6])[1:])


@pytest.fixture(scope="module")
def quarters():
    y = np.cumsum(AIRLINE.simulate(400, 3))
    return np.asarray(y).reshape(-1, 4).cumsum(axis=0).ravel()


def test_the_seasonal_search_finds_the_airline_model(quarters):
    table = al.select(quarters, 1, 1, 1, (0, 1, 0, 4), max_P=1, max_Q=1)
    assert table.index.names == ["p", "q", "P", "Q"] and len(table) == 16
    assert table["bic"].idxmin() == (0, 1, 0, 1)
    for p, q, P, Q in (0, 0, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1):
        fit = al.fit(quarters, (p, 1, q), (P, 1, Q, 4))
        expected = [fit.loglik, fit.aic, fit.aicc, fit.bic]
        assert table.loc[p, q, P, Q].tolist()[:4] == pytest.approx(expected, abs=1e-4)
    loglik = table["loglik"].to_numpy().reshape(2, 2, 2, 2)
    assert all((np.diff(loglik, axis=axis) >= 0).all() for axis in range(4))


def test_a_seasonal_order_that_is_not_searched_stays_as_given(quarters):
    fixed = al.select(quarters, 0, 1, 1, (1, 1, 1, 4))
    assert fixed.index.names == ["p", "q"] and fixed.index.tolist() == [(0, 0), (0, 1)]
    searched = al.select(quarters, 0, 1, 1, (1, 1, 0, 4), max_Q=1)
    assert searched.index.tolist() == [(0, 0, 1, 0), (0, 0, 1, 1), (0, 1, 1, 0), (0, 1, 1, 1)]
    assert searched["aic"].xs(1, level="Q").tolist() == pytest.approx(fixed["aic"].tolist(), abs=1e-4)


def test_a_period_alone_is_enough_to_search():
    y = al.ARMA([0, 0, 0, 0.7]).simulate(200, 1)
    assert al.select(y, 0, 0, 0, (0, 0, 0, 4), max_P=2, max_Q=1)["bic"].idxmin() == (0, 0, 1, 0)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (dict(max_P=1), r"need a period .* seasonal_order=\(0, 0, 0, 12\)"),
        (dict(seasonal_order=(0, 0, 0, 4), max_Q=-1), "max_Q"),
        (dict(seasonal_order=(0, 0, 0, 365), max_P=2), "reaches back"),
        (dict(seasonal_order=(0, 1, 0, 150), max_P=2), "Too few values"),
    ],
)
def test_a_seasonal_grid_that_cannot_be_fitted_is_refused(quarters, arguments, message):
    with pytest.raises(ValueError, match=message):
        al.select(quarters, **arguments)


def test_every_model_has_the_regressors():
    X = pd.DataFrame({"price": np.random.default_rng(0).normal(size=150)})
    y = 5 * X["price"].to_numpy() + np.asarray(al.ARMA(0.7).simulate(150, 1))
    table = al.select(y, 2, 1, exog=X)
    assert table["bic"].idxmin() == (1, 0)
    squares = np.linalg.lstsq(np.c_[np.ones(150), X], y)[1][0]
    assert table.loc[(0, 0), "aic"] == pytest.approx(150 * (np.log(2 * np.pi * squares / 150) + 1) + 2 * 3)
    assert table.loc[(1, 0), "loglik"] == pytest.approx(al.fit(y, (1, 0, 0), exog=X).loglik)
