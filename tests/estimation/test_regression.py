"""Regression with ARMA errors: against R's arima(xreg=), dense GLS and statsmodels."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

import armalab as al

R = json.loads((Path(__file__).parent / "r_regression.json").read_text(encoding="utf-8"))
MONTHS = pd.period_range("2001-01", periods=126, freq="M")
N = 120


def data_of(case):
    if "trend" in case["future"]:
        return al.load("lake_huron"), {"trend": np.arange(1875, 1973) - 1920}
    if "step" in case["future"]:
        return al.load("nile_flow"), {"step": np.arange(1871, 1971) >= 1899}
    table = pd.read_csv(al.data_path("seatbelts"))
    return np.log(table.drivers), {"law": table.law, "log_petrol": np.log(table.petrol_price)}


def made_up(gaps=False):
    """A series, and regressors that run on for six months after it."""
    rng = np.random.default_rng(1)
    x = pd.DataFrame({"price": rng.normal(size=126).cumsum(), "law": np.arange(126) >= 50}, MONTHS) * 1.0
    y = (10 + 2 * x.price - 3 * x.law)[:N] + al.ARMA(0.6, 0.3).simulate(N, seed=2)
    if gaps:
        y.iloc[[0, 17, 18, 60]] = np.nan
    return y.rename("y"), x


Y, X = made_up()
MODELS = [
    {"order": (1, 0, 1)},
    {"order": (1, 0, 0), "constant": False},
    {"order": (1, 1, 0), "constant": True},
    {"order": (1, 0, 0), "seasonal_order": (1, 1, 0, 4)},
]


@pytest.fixture(scope="module")
def fit():
    return al.fit(Y, (1, 0, 0), exog=X)


@pytest.mark.parametrize("case", R, ids=lambda case: case["series"].split()[0])
def test_agrees_with_r(case):
    y, x = data_of(case)
    f = al.fit(y, case["order"], case["seasonal_order"], exog=x)
    params, stderr = pd.Series(case["params"]), pd.Series(case["stderr"])
    assert list(f.params.index) == list(f.stderr.index) == list(params.index)
    assert ((f.params - params).abs() < 0.02 * stderr).all()
    assert_allclose(f.stderr, stderr, rtol=0.03)
    assert_allclose(f.sigma2, case["sigma2"], rtol=1e-3)
    assert_allclose([f.loglik, f.aic / 2], [case["loglik"], case["aic"] / 2], atol=0.01)
    table = f.forecast(3, exog=case["future"])
    assert_allclose(table["mean"], case["forecast"], atol=0.02 * case["forecast_se"][0])
    assert_allclose(table["se"], case["forecast_se"], rtol=2e-3)
    assert f.notes == []


@pytest.mark.parametrize("method", ["ml", "css"])
def test_white_noise_errors_give_least_squares(method):
    f, z = al.fit(Y, (0, 0, 0), method=method, exog=X), np.column_stack([np.ones(N), X[:N]])
    beta, squares = np.linalg.lstsq(z, Y, rcond=None)[:2]
    assert_allclose(f.params, beta)
    assert_allclose(f.stderr, np.sqrt(np.diag(squares / N * np.linalg.inv(z.T @ z))))


def test_css_minimises_the_conditional_squares():
    from scipy.optimize import least_squares

    def shocks(v):
        u = (Y - v[1] - X[:N] @ v[2:]).to_numpy()
        return u[1:] - v[0] * u[:-1]

    f = al.fit(Y, (1, 0, 0), method="css", exog=X)
    assert_allclose(f.params, least_squares(shocks, [0.5, 10, 2, -3]).x, rtol=1e-4)


def test_with_gaps_beta_is_gls_and_the_regressors_there_do_not_count():
    y, x = made_up(gaps=True)
    seen = y.notna().to_numpy()
    f = al.fit(y, exog=x[:N][seen].reindex(y.index))
    z = np.column_stack([np.ones(N), x[:N]])[seen]
    weighted = np.linalg.solve(toeplitz(f.process.acovf(N - 1))[seen][:, seen], z).T
    assert_allclose(f.params[2:], np.linalg.solve(weighted @ z, weighted @ y[seen]), rtol=1e-7)
    assert_allclose(al.fit(y, exog=x[:N][seen]).params, f.params)


@pytest.mark.parametrize("model", MODELS[:3])
def test_standard_errors_invert_the_whole_information(model):
    from statsmodels.tools.numdiff import approx_hess3

    f = al.fit(Y, **model, exog=X)
    theirs = f.to_statsmodels()
    hessian = approx_hess3(theirs.params.to_numpy(), theirs.model.loglike, 1e-4)
    stderr = np.sqrt(np.diag(np.linalg.inv(-hessian)))[:-1]
    assert_allclose(f.stderr, np.roll(stderr, f.order[0] + f.order[2]), rtol=2e-3)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_statsmodels_forecasts_the_same(model, gaps):
    y, x = made_up(gaps)
    x = x.set_axis(["x1", "x2"], axis=1) + [1e6 * ("constant" not in model), 0]
    f = al.fit(y, **model, exog=x)
    ours, theirs = f.forecast(6, exog=x), f.to_statsmodels().get_forecast(6, exog=x[N:])
    assert_allclose(theirs.predicted_mean, ours["mean"], atol=1e-4)
    assert_allclose(theirs.se_mean, ours["se"], rtol=1e-4)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("model", [MODELS[0], *MODELS[2:]])
@pytest.mark.parametrize(
    "units, offsets", [([1e-9, 1e12], [0, 0]), ([1e12, 1], [0, 1e12]), ([1, 1], [2e3, 1e9])]
)
def test_nothing_depends_on_units_or_offsets(model, gaps, units, offsets):
    y, x = made_up(gaps)
    moved = x * units + offsets
    f, g = al.fit(y, **model, exog=x), al.fit(y, **model, exog=moved)
    assert_allclose(g.loglik, f.loglik, atol=1e-6)
    assert_allclose(g.params[-2:] * units, f.params[-2:], rtol=1e-4)
    assert_allclose(g.stderr[-2:] * units, f.stderr[-2:], rtol=1e-3)
    assert_allclose(g.forecast(6, exog=moved), f.forecast(6, exog=x), atol=2e-3)
    assert g.notes == f.notes


def test_powers_of_the_year_fit_as_well_as_centred_ones():
    y, year = al.load("lake_huron"), np.arange(1875.0, 1973)
    raw, centred = (al.fit(y, (2, 0, 0), exog=np.vander(t, 4)[:, :3]) for t in (year, year - 1920))
    assert_allclose(raw.loglik, centred.loglik, atol=1e-6)
    assert_allclose(raw.stderr["x1"], centred.stderr["x1"], rtol=1e-4)


def test_standard_errors_take_no_more_evaluations_with_more_columns(monkeypatch):
    from armalab.estimation.objective import Objective

    waves = np.exp(2j * np.pi * np.outer(np.arange(N), np.arange(1, 16)) / 52).view(float)
    fits, calls, whiten = [al.fit(Y, exog=waves[:, :k]) for k in (2, 30)], [], Objective.whiten
    monkeypatch.setattr(Objective, "whiten", lambda self, at: calls.append(self) or whiten(self, at))
    assert all(np.isfinite(f.stderr).all() for f in fits)
    assert calls.count(fits[0]._objective) == calls.count(fits[1]._objective) > 0


YEARS = np.arange(1900, 1900 + N)


@pytest.mark.parametrize(
    "y, x",
    [
        (Y, X.sample(frac=1, random_state=0)),
        (Y, X.to_timestamp()),
        (Y.to_timestamp(), X),
        (Y, X[:N].reset_index(drop=True)),
        (Y, X[:N].to_numpy().tolist()),
        (Y, {"price": X.price, "law": X.law[::-1]}),
        (Y, X.astype({"law": bool})),
        (Y, X.astype({"law": bool}).convert_dtypes()),
        (Y, X.set_axis(MONTHS.astype(str))),
        (Y.to_timestamp().tz_localize("Asia/Tokyo"), X.to_timestamp()),
        (Y.set_axis(pd.period_range("1900", periods=N, freq="Y")), X[:N].set_axis(YEARS)[::-1]),
        (Y.set_axis(YEARS / 12), X[:N].set_axis(YEARS * (1 / 12))),
        (Y.tolist(), X[:N]),
        (Y.reset_index(drop=True), X[:N]),
        (Y.reset_index(drop=True), X.reset_index(drop=True)[::-1]),
    ],
)
def test_rows_are_matched_by_index_and_otherwise_by_position(fit, y, x):
    assert_allclose(al.fit(y, (1, 0, 0), exog=x).params, fit.params, rtol=1e-6)


@pytest.mark.parametrize(
    "future",
    [
        X,
        X[N:].assign(other="text")[["other", "law", "price"]],
        X[N:].to_timestamp()[::-1],
        X[N:].to_numpy(),
        X[N:].reset_index(drop=True),
        {"law": [True] * 6, "price": X.price[N:].tolist()},
        {"law": 1, "price": X.price[N:].tolist()},
    ],
)
def test_the_future_is_matched_by_name_and_by_time(fit, future):
    phi, mean, *beta = fit.params
    line = mean + X @ beta
    expected = line[N:] + phi ** np.arange(1, 7) * (Y - line).iloc[N - 1]
    pd.testing.assert_series_equal(fit.forecast(6, exog=future)["mean"], expected, check_names=False)


def test_one_step_takes_one_row(fit):
    for row in X.iloc[N][::-1], X.iloc[N].tolist(), X.iloc[N].to_dict():
        assert_allclose(fit.forecast(1, exog=row), fit.forecast(1, exog=X))


def test_the_table_names_the_regressors(fit):
    assert repr(fit).startswith("Regression with ARMA(1,0) errors fitted to 120 values")
    assert "\nprice " in repr(fit) and "<th>law</th>" in fit._repr_html_()
    assert list(al.fit(Y, (0, 0, 0), exog=X[:N].to_numpy()).params.index) == ["mean", "x1", "x2"]
    assert list(al.fit(Y, (0, 0, 0), exog=X.price).params.index) == ["mean", "price"]


@pytest.mark.parametrize("window", [None, 90])
def test_a_backtest_is_the_forecasts_of_fits_to_the_past(window):
    table = al.backtest(Y, (1, 1, 0), 115, 2, window=window, constant=True, exog=X)
    for known, row in zip(range(115, N), table.itertuples()):
        f = al.fit(Y[known - (window or known) : known], (1, 1, 0), constant=True, exog=X)
        assert_allclose([row.forecast, row.se], f.forecast(2, exog=X).iloc[-1, :2], rtol=1e-6)


def test_select_takes_regressors(fit):
    assert_allclose(al.select(Y, 1, 0, exog=X).aic[1, 0], fit.aic)


def test_a_column_of_rounding_errors_is_pointed_out():
    f = al.fit(Y, (1, 0, 0), exog=X.assign(sin6=np.sin(np.pi * np.arange(126))))
    assert "'sin6'" in f.notes[0] and "rounding" in f.notes[0]


TIME = np.arange(126)
GAPPY = made_up(gaps=True)[0]
SEASONAL = {"seasonal_order": (0, 1, 0, 12)}


@pytest.mark.parametrize(
    "y, x, model, cause",
    [
        (Y, X.assign(cents=100 * X.price + 1e9), {}, "'cents' is collinear with 'price' and the mean"),
        (Y, X.assign(before=1 - X.law), {}, "'before' is collinear with 'law' and the mean"),
        (Y, X.assign(b=X.price + TIME), {"order": (0, 2, 1)}, "'b' is collinear with 'price' after diff"),
        (Y, X.assign(one=1), {}, "'one' is constant at 1"),
        (Y, X.assign(one=1), {"order": (0, 1, 1)}, "Differencing removes the regressor 'one'"),
        (Y, X.assign(year=2001 + TIME / 12), {"order": (0, 1, 1), "constant": True}, "'year'.*drift"),
        (GAPPY, X.assign(wave=np.sin(np.pi * TIME / 6)), SEASONAL, "removes the regressor 'wave'"),
        (GAPPY, X.assign(pulse=TIME == 60), {}, "'pulse' is 0 wherever"),
        (Y, X.assign(lag=X.price.shift()), {}, r"'lag' is missing \(NaN\) at 2001-01"),
        (Y, X.assign(ratio=1 / X.law), {}, "'ratio' is infinite at 2001-01"),
        (Y, X.assign(day="Mon"), {}, "'day' holds 'Mon'.*get_dummies"),
        (Y, X.assign(quarter=pd.Categorical(TIME % 4)), {}, "'quarter' holds categories"),
        (Y, X.assign(date=MONTHS), {}, "'date' holds"),
        (Y, X.assign(ar1=TIME), {}, "'ar1' has the name"),
        (Y, X.assign(mean=TIME), {}, "'mean' has the name"),
        (Y, X[["law", "law"]], {}, "two columns named 'law'"),
        (Y, X.assign(copy=3 * Y + 1), {}, "fitted exactly by 'copy'"),
        (Y, X[1:121], {}, "'price' has no row for 2001-01"),
        (Y, pd.concat([X, X[:1]]), {}, "more than one row for 2001-01"),
        (Y, X.to_numpy(), {}, "'x1' has 126 values and the series has 120"),
        (Y.to_numpy()[1:], X[:N].reset_index(drop=True), {}, "120 values and the series has 119"),
        (Y, X[:N].to_numpy().T, {}, "transpose"),
        (Y, "price", {}, "exog must be"),
        (Y[47:53], X, {}, "Too few values.*2 regressors"),
        (Y, X, {"order": (1, 0, 0), "method": "yule-walker"}, "use method='ml' or 'css'"),
    ],
)
def test_bad_regressors_are_named(y, x, model, cause):
    with pytest.raises(ValueError, match=cause):
        al.fit(y, **model, exog=x)


@pytest.mark.parametrize(
    "future, cause",
    [
        (None, "future values of 'price', 'law'"),
        (X[["price"]], "no column 'law'"),
        (X[:6], "'price' has no row for 2011-01"),
        (X[:-1], "'price' has no row for 2011-06"),
        (X.to_numpy(), "126 values and the forecast has 6 steps"),
        (np.ones((6, 3)), "a column for each of 'price', 'law'"),
        (X.assign(law=np.nan), "'law' is missing"),
    ],
)
def test_a_wrong_future_is_named(fit, future, cause):
    with pytest.raises(ValueError, match=cause):
        fit.forecast(6, exog=future)


def test_other_slips_are_named(fit):
    with pytest.raises(ValueError, match="no regressors"):
        al.fit(Y).forecast(6, exog=X)
    with pytest.raises(ValueError, match="exog=future"):
        fit.forecast(6, X)
    with pytest.raises(ValueError, match="raise start.*'law' is 0"):
        al.backtest(Y, start=40, exog=X)
    numbered = X.reset_index(drop=True)
    with pytest.raises(ValueError, match="no row for 120"):
        al.fit(Y.tolist(), exog=numbered[:N]).forecast(6, exog=numbered[N - 6 : N])
