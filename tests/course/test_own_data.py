"""Lesson 15 runs to the end on files of each kind, and gives sensible advice."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from support import ROOT, read

import armalab as al
from armalab.course import bank

pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")  # students see all the others
CELLS = read(ROOT / "notebooks" / "15_your_own_data.ipynb").cells


@pytest.fixture
def lesson(tmp_path, monkeypatch, capsys):
    """Runs the lesson on these values, with any decisions overruled. It returns the names, and `said`."""
    plt.switch_backend("agg")
    monkeypatch.setattr(al.plot, "show", lambda caption: plt.close("all"))

    def run(values=None, freq=None, **decisions):
        if values is not None:
            table = pd.DataFrame({"value": values})
            if freq:
                table.insert(0, "date", pd.date_range("1990-01-01", periods=len(table), freq=freq))
            table.to_csv(tmp_path / "mine.csv", index=False)
            decisions["PATH"] = str(tmp_path / "mine.csv")
        names, overruled = {}, 0
        for source in (cell.source for cell in CELLS if cell.cell_type == "code"):
            for name, value in decisions.items():
                source, count = re.subn(rf"(?m)^{name} = .*", f"{name} = decisions[{name!r}]", source)
                overruled += count
                names.setdefault("decisions", {})[name] = value
            exec(source, names)
        printed = capsys.readouterr()
        assert overruled == len(decisions) and not printed.err and "mine.csv" not in printed.out
        ahead = names["ahead"]
        assert ((ahead["lower"] < ahead["forecast"]) & (ahead["forecast"] < ahead["upper"])).all()
        if not names["final"].notes:  # on a ridge, statsmodels may stop elsewhere
            assert (abs(names["theirs"] - ahead).max(axis=1) < 0.1 * (ahead["upper"] - ahead["lower"])).all()
        said = " ".join(printed.out.split())
        return names | {
            "said": said,
            "said first": said.rpartition("At h =")[0],
        }  # before the horizon's score

    with plt.rc_context():
        yield run


def chosen(names):
    return {name.lower(): names[name] for name in ("LOG", "PERIOD", "DIFFERENCES", "DRIFT") if names[name]}


def noise(n, phi=(), theta=()):
    return al.ARMA(phi, theta).simulate(n, seed=1)


def season(n, period):
    return 5 * np.sin(2 * np.pi * np.arange(n) / period)


def test_as_shipped_it_finds_the_airline_model(lesson):
    names = lesson()
    assert chosen(names) == {"log": True, "period": 12, "differences": 1} and names["order"] == (0, 1, 1)
    assert (
        "finds no autocorrelation" in names["said"] and "below that of the best rival" in names["said first"]
    )
    assert names["ahead"]["forecast"].iloc[0] == pytest.approx(450.4, abs=0.1)


def test_white_noise_is_called_that(lesson):
    names = lesson(50 + noise(200))
    assert chosen(names) == {} and names["order"] == (0, 0, 0)
    assert (
        "white noise" in names["said"]
        and "does not clearly beat the best rival (mean so far)" in names["said first"]
    )


def test_a_random_walk_does_not_beat_its_last_value(lesson):
    names = lesson(100 + noise(300).cumsum(), "B")
    assert chosen(names) == {"differences": 1}
    assert (
        "random walk" in names["said"]
        and "does not clearly beat the best rival (last value)" in names["said first"]
    )


@pytest.mark.parametrize("unit", [1e-8, 1e9])
def test_a_straight_trend_goes_on_climbing_in_any_units(lesson, unit):
    names = lesson(unit * (20 + 0.5 * np.arange(150) + noise(150)), "YS")
    assert chosen(names) == {"differences": 1, "drift": True}
    assert names["ahead"]["forecast"].iloc[-1] / unit == pytest.approx(20 + 0.5 * 161, abs=2)
    assert names["ahead"].round(names["decimals"])["forecast"].is_unique


def test_growth_by_percentages_is_logged_and_forecast_in_its_own_units(lesson):
    values = 100 * np.exp((0.02 + 0.02 * noise(120)).cumsum())
    names = lesson(values, "QS")
    assert chosen(names) == {"log": True, "differences": 1, "drift": True}
    assert names["ahead"]["forecast"].iloc[0] == pytest.approx(1.02 * values[-1], rel=0.01)


@pytest.mark.parametrize(("freq", "period"), [("QS", 4), ("D", 7), (None, 12)])
def test_a_season_is_found_with_or_without_dates(lesson, freq, period):
    names = lesson(50 + season(120, period) + noise(120), freq, STEPS=2 * period)
    assert chosen(names) == {"period": period}
    assert names["ahead"]["forecast"].to_numpy() == pytest.approx(
        50 + season(120 + 2 * period, period)[120:], abs=1.5
    )


def test_a_yearly_wave_in_daily_data_is_forecast(lesson):
    names = lesson(season(920, 365.25) + noise(920, 0.5), "D", LARGEST=1)
    assert names["PERIOD"] == 0 and names["WAVES"] == {365.25: 1} and "365 steps ago" in names["said"]
    assert names["ahead"]["forecast"].to_numpy() == pytest.approx(season(920 + 365, 365.25)[920:], abs=1.5)


def test_the_nile_is_forecast_at_its_level_since_the_break(lesson):
    names = lesson(PATH=al.data_path("nile_flow"))
    assert "between 1898 and 1899" in names["said"] and names["order"] == (0, 0, 0)
    assert names["ahead"]["forecast"].to_numpy() == pytest.approx(names["y"].iloc[28:].mean())


def test_the_seasonal_order_is_searched(lesson):
    assert lesson(PATH=al.data_path("nottingham_temperature"))["seasonal_order"] == (1, 1, 1, 12)


def test_the_seasonal_order_can_be_overruled(lesson):
    assert lesson(**{"SEASONAL_P, SEASONAL_Q": (1, 0)})["final"].seasonal_order == (1, 1, 0, 12)


@pytest.mark.parametrize(("steps", "horizon", "back"), [(3, 3, 12), (12, 12, 12), (24, 14, 24)])
def test_the_score_at_the_horizon_uses_only_what_was_known(lesson, steps, horizon, back):
    names = lesson(STEPS=steps)
    y, far = names["y"], names["far"]
    assert len(far) == 29 - horizon and ("forecast is untested" in names["said"]) == (horizon < steps)
    assert far[f"seasonal naive, {back} steps ago"].iloc[-1] == y.iloc[-1] - y.iloc[-1 - back]
    assert far["last value"].iloc[-1] == y.iloc[-1] - y.iloc[-1 - horizon]
    first = np.exp(names["model"].forecast(horizon)["mean"].iloc[-1])
    assert far["model"].iloc[0] == pytest.approx(y.iloc[115 + horizon] - first)


@pytest.mark.parametrize("known", [132, 120], ids=["future given", "future unknown"])
def test_a_cause_is_fitted_and_carried_into_the_forecast(lesson, known):
    price = pd.Series(
        np.random.default_rng(5).normal(10, 2, 132), pd.period_range("1990-01", periods=132, freq="M")
    )
    names = lesson(110 - 3 * price.to_numpy()[:120] + noise(120), "MS", CAUSES={"price": price.iloc[:known]})
    assert ("price is unknown at 12 times" in names["said"]) == (known == 120)
    used = price.iloc[:known].reindex(price.index).ffill().to_numpy()[120:]
    assert names["ahead"]["forecast"].to_numpy() == pytest.approx(110 - 3 * used, abs=1)


def test_a_break_among_the_hidden_values_is_named_and_can_be_typed(lesson):
    values = 50 + noise(120) + 8 * (np.arange(120) >= 108)
    assert "between 1998-12 and 1999-01" in lesson(values, "MS")["said"]
    names = lesson(values, "MS", BREAK="1999-01")
    assert "only the final fit can use it" in names["said"]
    assert names["ahead"]["forecast"].to_numpy() == pytest.approx(58, abs=1)


def test_a_power_is_undone(lesson):
    names = lesson((np.linspace(1, 6, 300) + 0.05 * noise(300)) ** 2, "W")
    assert names["POWER"] == 0.5 and not names["LOG"]
    assert names["ahead"]["forecast"].iloc[0] == pytest.approx(36.2, abs=0.5)


@pytest.mark.parametrize("gaps", [[0, 30, 31, 119, 130, 149], slice(3, None, 7)], ids=["few", "many"])
def test_gaps_stay_gaps(lesson, gaps):
    values = 50 + noise(150, 0.6)
    values[gaps] = np.nan
    names = lesson(values, "MS")
    assert chosen(names) == {} and names["order"] == (1, 0, 0)
    assert names["final"].nobs == np.isfinite(values).sum()


@pytest.mark.parametrize(
    ("at", "decisions"), [(31, {"LOG": True}), (190, {})], ids=["asked for", "suggested"]
)
def test_a_log_is_refused_by_date(lesson, at, decisions):
    values = 10 * np.exp((0.01 + 0.02 * noise(200)).cumsum())
    values[at] = -3.5
    names = lesson(values, "D", **decisions)
    date = (pd.Timestamp("1990-01-01") + pd.Timedelta(days=at)).date()
    assert not names["LOG"] and f"The log is refused: the series is -3.5 at {date}." in names["said"]


def test_an_outlier_is_named(lesson):
    values = noise(120)
    values[14] = 12
    assert "The residual at 1991-03 is" in lesson(values, "MS")["said"]


@pytest.mark.parametrize("n", [15, 30])
@pytest.mark.parametrize("slope", [0, 2])
def test_a_short_series_gets_a_small_model_and_a_warning(lesson, n, slope):
    names = lesson(100 + slope * np.arange(n) + noise(n), "MS")
    assert (
        chosen(names) == ({"differences": 1, "drift": True} if slope else {}) and names["P"] + names["Q"] <= 1
    )
    assert all(
        words in names["said"] for words in ("too few to test", "With only", "too few values to judge")
    )


def test_ten_thousand_values(lesson):
    names = lesson(noise(10_000, 0.7, 0.4), "h")
    assert chosen(names) == {} and names["order"] == (1, 0, 1)


def test_every_decision_can_be_overruled(lesson):
    names = lesson(LOG=False, PERIOD=0, DIFFERENCES=2, DRIFT=True, STEPS=3, **{"P, Q": (2, 0)})
    assert names["final"].order == (2, 2, 0) and len(names["ahead"]) == 3
    assert "Some autocorrelation is left" in names["said"]


@pytest.mark.parametrize(
    ("values", "message"),
    [(noise(8), "Find more data"), (np.arange(60) / 2 - 9, "exact trend")],
    ids=["short", "exact"],
)
def test_what_cannot_be_modelled_is_refused_in_words(lesson, values, message):
    with pytest.raises(ValueError, match=message):
        lesson(values, "MS")


@pytest.mark.parametrize("shape", [[1, 1, 1, 1, 1, 1, 2], [2, 2, 2, 2, 2, 2, 1]], ids=["peak", "dip"])
def test_the_shape_of_a_season_does_not_decide_the_log(shape):
    pattern, growth = np.tile(shape, 40), np.linspace(1, 4, 280)
    assert not al.advice.on_log(100 * pattern + noise(280))
    assert al.advice.on_log(growth * (100 * pattern + noise(280)))


def test_a_drift_gets_no_credit_for_beating_a_flat_forecast(lesson):
    names = lesson(500 + (2 + noise(200)).cumsum(), "YS")
    assert "does not clearly beat the best rival (last value + mean change)" in names["said first"]


def test_a_gap_in_the_first_cycle_does_not_swamp_the_statsmodels_residuals(lesson):
    values = 50 + np.arange(80) + season(80, 4) + noise(80)
    values[2] = np.nan
    residuals = lesson(values, "QS")["residuals"]
    assert residuals.abs().max() < 4 * residuals.std()


def test_a_long_series_with_many_gaps_is_cut_and_says_so(lesson):
    values = noise(3000, 0.6)
    values[25::50] = np.nan
    names = lesson(values, "h")
    assert names["order"] == (1, 0, 0) and "Keeping the latest 1000" in names["said"]


@pytest.mark.parametrize("student", "abc")
@pytest.mark.parametrize("exercise", bank.exercise_set("15")[:-1], ids=lambda exercise: exercise.name)
def test_the_set_follows_the_students_own_choices(exercise, student):
    problem = exercise.problem("", student)
    stages, steps, (y,) = problem.answer, problem.given["steps"], problem.data.values()

    def credit(search, transform, order=None, level=0.95):
        x, undo = (np.log(y), np.exp) if search.log else (y, np.asarray)
        p, q = al.select(x, 2, search.max_q, search.d, search.seasonal_order, search.constant)["bic"].idxmin()
        order = order or (p, search.d, q)
        ahead = al.fit(x, order, search.seasonal_order, constant=search.constant).forecast(steps, level)
        forecast = undo(ahead[["mean", "lower", "upper"]].iloc[-1])
        return 5 * stages.mark({"transform": transform, "order": order, "forecast": forecast}).credit

    right, wrong = problem.parts["transform"].answer, problem.parts["transform"].slips[0].answer
    assert credit(stages.right, right) == pytest.approx(3)
    assert credit(stages.other, wrong) == pytest.approx(2)
    assert credit(stages.right, right, order=(3, stages.right.d, 0)) == pytest.approx(2)
    assert credit(stages.right, right, level=0.9) == pytest.approx(2)


def test_a_long_period_gets_a_seasonal_difference_alone(lesson):
    names = lesson(
        50 + season(1000, 48) + season(1000, 336) + 0.2 * noise(1000), "30min", PERIOD=48, LARGEST=1
    )
    assert names["final"].seasonal_order == (0, 1, 0, 48) and list(names["WAVES"]) == [336]
    truth = 50 + season(1048, 48) + season(1048, 336)
    assert names["ahead"]["forecast"].to_numpy() == pytest.approx(truth[1000:], abs=1)
