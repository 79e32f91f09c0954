"""r_values.json holds R's answers; its `made_with` gives the versions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import diebold_mariano_test
from support import ROOT, R

import armalab as al


def series(name):
    transform, _, inner = name.rstrip(")").partition("(")
    return getattr(np, transform)(al.load(inner)) if inner else al.load(name)


@pytest.mark.parametrize("starts", [None, 1])
@pytest.mark.parametrize("case", R["fits"], ids=lambda case: f"{case['series']}{case['order']}")
def test_fit(case, starts):
    f = al.fit(series(case["series"]), case["order"], case["seasonal_order"], starts=starts)
    params, stderr = pd.Series(case["params"]), pd.Series(case["stderr"])
    assert list(f.params.index) == list(params.index)
    assert_allclose((f.params - params) / stderr, 0, atol=0.02)
    assert_allclose(f.stderr, stderr, rtol=0.03)
    assert f.loglik == pytest.approx(case["loglik"], abs=0.01)
    assert f.aic == pytest.approx(case["aic"], abs=0.02)
    assert f.sigma2 == pytest.approx(case["sigma2"], rel=1e-3)
    assert f.notes == []

    forecast = f.forecast(6)
    assert_allclose((forecast["mean"] - case["forecast"]) / case["forecast_se"], 0, atol=0.02)
    assert_allclose(forecast["se"], case["forecast_se"], rtol=0.003)
    if "ljung_box_12" in case:
        test = f.ljung_box(12)
        assert {"statistic": test.statistic, "pvalue": test.pvalue} == pytest.approx(
            case["ljung_box_12"], rel=0.01
        )


def test_conditional_sum_of_squares():
    f = al.fit(al.load("lake_huron"), R["css"]["order"], method="css")
    assert_allclose((f.params - [R["css"][name] for name in f.params.index]) / f.stderr, 0, atol=0.02)


def test_yule_walker():
    f = al.fit(al.load("lake_huron"), (2, 0, 0), method="yule-walker")
    assert_allclose(f.process.phi, R["yule_walker"]["phi"], atol=1e-8)


def test_eacf():
    expected = pd.read_csv(ROOT / "tests/estimation/eacf_lake_huron.csv", index_col=0)  # from R's TSA 1.3.1
    table = al.eacf(al.load("lake_huron"))
    assert_allclose(table.values, expected, atol=1e-4)
    assert table.significant.to_numpy().tolist() == [[True] * 6] + [[True] + [False] * 5] * 4


def test_arfima():
    assert al.fit_arfima(al.load("nile_minima")).d == pytest.approx(R["arfima"]["d"], abs=0.02)


@pytest.mark.parametrize("case", R["diebold_mariano"])
def test_the_diebold_mariano_call_that_lesson_09_teaches(case):
    e1, e2, h = np.array(case["e1"]), np.array(case["e2"]), case["h"]
    test = diebold_mariano_test(np.zeros(len(e1)), e1, e2, lags=0, harvey_adj=True, horizon=h)
    assert (test.statistic, test.pvalue) == pytest.approx((case["statistic"], case["pvalue"]), abs=1e-6)
