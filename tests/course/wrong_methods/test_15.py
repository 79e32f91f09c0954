"""Wrong methods that depend on a fit, right answers in other forms, and the model report's numbers."""

from functools import cache

import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX

import armalab as al


@cache
def drawn(name, student):
    q = getattr(al.homework(name, student=f"s{student}"), name)
    return q, q._problem.answer


def marks(q, **answers):
    return q._exercise.mark_arguments(q._problem, (answers,), {}, "").parts


def table(search, model, steps):
    return np.exp(model.forecast(steps)) if search.log else model.forecast(steps)


CASES = [("mystery_level", 0), ("mystery_level", 1), ("mystery_growth", 0), ("mystery_season", 0)]


@pytest.mark.parametrize("name, student", CASES)
@pytest.mark.parametrize("off", [-1, 1])
def test_a_forecast_for_a_neighbouring_step_is_named(name, student, off):
    q, stages = drawn(name, student)
    model = stages.right.fit(stages.right.best)
    mark = marks(q, order=model, forecast=table(stages.right, model, q.steps + off))["forecast"]
    assert not mark.credit and set(mark.slips) & {"first_row", "step_short", "step_long"}


@pytest.mark.parametrize("student", range(2))
def test_a_forgotten_drift_is_named(student):
    q, stages = drawn("mystery_growth", student)
    forecast = table(stages.right, al.fit(stages.right.x, stages.right.best), q.steps)
    test = al.fit(q.traffic, q.rival).ljung_box(q.lags)
    marked = marks(q, order=stages.right.best, test=test, forecast=forecast)
    assert marked["test"].slips == marked["forecast"].slips == ("no_drift",)


@pytest.mark.parametrize("name, student", CASES)
def test_result_objects_are_answers(name, student):
    q, stages = drawn(name, student)
    model = stages.right.fit(stages.right.best)
    ahead = table(stages.right, model, q.steps)
    for forecast in ahead, ahead.iloc[-1]:
        marked = marks(q, order=model, test=stages.rival.ljung_box(q.lags), forecast=forecast)
        assert [marked[part].credit for part in ("order", "test", "forecast")] == [1, 1, 1]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("student, order", [(6, (1, 0, 1)), (17, (1, 0, 2))])
def test_sarimax_with_an_intercept_is_a_fair_method(student, order):
    q, _ = drawn("mystery_level", student)
    result = SARIMAX(q.level.to_numpy(), order=order, trend="c").fit(disp=False)
    assert (
        marks(q, order=order, forecast=result.get_forecast(q.steps).summary_frame())["forecast"].credit == 1
    )


def test_a_forgotten_season_is_named():
    q, stages = drawn("mystery_season", 0)
    forecast = table(stages.right, al.fit(stages.right.x, stages.right.best), q.steps)
    test = al.fit(q.visitors, q.rival).ljung_box(q.lags)
    marked = marks(q, order=stages.right.best, test=test, forecast=forecast)
    assert marked["test"].slips == marked["forecast"].slips == ("no_season",)


def test_a_verdict_that_follows_from_a_wrong_test_earns_its_mark():
    q, stages = drawn("mystery_level", 0)
    right = stages.parts["verdict"].answer
    wrong, test = ("keep", [3.0, 11]) if right == "reject" else ("reject", [90.0, 11])
    marked = marks(q, test=test, verdict=wrong)
    assert (marked["test"].credit, marked["verdict"].credit) == (0, 1)
    assert marks(q, test=test, verdict=right)["verdict"].credit == 1
    for unhelpful in stages.test.answer, None, [test[0], 0], [test[0], 1.5], [-1, 11], [1j, 11], "Q":
        assert not marks(q, transform="none", test=unhelpful, verdict=wrong)["verdict"].credit


def test_a_right_first_stage_is_not_called_wrong(capsys, monkeypatch):
    monkeypatch.setenv("ARMALAB_STRICT", "0")
    q, stages = drawn("mystery_level", 0)
    q.check({"transform": stages.parts["transform"].answer})
    assert "Right so far" in capsys.readouterr().out


def test_the_model_reports_numbers():
    logs = np.log(al.load("us_gdp"))
    model, final = (al.fit(x, (1, 1, 0), constant=True) for x in (logs.iloc[:163], logs))
    assert (round(model.params["ar1"], 2), round(model.params["drift"], 4)) == (0.26, 0.0086)
    assert round(model.ljung_box(12).statistic, 1) == 10.2
    for horizon, expected in (1, (40, 89, 38)), (4, (37, 317, 33)):
        tested = al.backtest(logs, (1, 1, 0), 163, horizon, refit=None, constant=True)
        rmse = np.sqrt(((np.exp(tested["actual"]) - np.exp(tested["forecast"])) ** 2).mean())
        assert (len(tested), round(rmse), (tested["error"].abs() < 1.96 * tested["se"]).sum()) == expected
    ahead = np.exp(final.forecast(4).iloc[-1][["mean", "lower", "upper"]])
    assert ahead.round(-1).tolist() == [13400, 12840, 13980]


def test_the_model_reports_naive_forecasts():
    gdp = al.load("us_gdp")
    change = gdp.diff().expanding().mean()
    for horizon, expected in (1, [102, 86]), (4, [319, 242]):
        errors = [
            (gdp - naive.shift(horizon)).iloc[162 + horizon :] for naive in (gdp, gdp + horizon * change)
        ]
        assert [round(np.sqrt((each**2).mean())) for each in errors] == expected
    assert round((gdp + 4 * change).iloc[-1], -1) == 13190
