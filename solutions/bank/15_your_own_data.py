"""Set 15: your own data. Three mystery series, each marked in stages.

A slip costs only once. The order is judged on the transform that the student chose, the adequacy stage tests
a model that is given, and the forecast is judged by the student's own model. A draw makes only a quick search
on the right scale: the other fits wait until an answer calls for them.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from armalab import ARMA, fit, select
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Fit,
    Judgement,
    Mark,
    Number,
    Parts,
    Problem,
    Redraw,
    Slip,
    exercise,
    whole_numbers,
)

MAX_TRIES = 2000
SHAPES = [(1, 0), (0, 1), (2, 0), (0, 2), (1, 1)]
Order = tuple[int, int, int]
NO_SEASON = (0, 0, 0, 0)
CRITERIA = "aic", "aicc", "bic"


@dataclass(frozen=True, eq=False)
class Search:
    """Every model up to ARIMA(2, d, max_q), for the series or its log."""

    y: pd.Series
    log: bool
    d: int
    max_q: int = 2
    seasonal_order: tuple[int, int, int, int] = NO_SEASON
    constant: bool | None = None

    @property
    def x(self) -> pd.Series:
        return np.log(self.y) if self.log else self.y

    def fit(self, order: Order, starts: int | None = None) -> Fit:
        return fit(self.x, order, self.seasonal_order, constant=self.constant, starts=starts)

    @cached_property
    def fits(self) -> dict[Order, Fit]:
        """One climb for each order, as statsmodels makes."""
        orders = [(p, self.d, q) for p, q in product(range(3), range(self.max_q + 1))]
        return {order: self.fit(order, starts=1) for order in orders}

    @cached_property
    def best(self) -> Order:
        return min(self.fits, key=lambda order: self.fits[order].bic)

    @cached_property
    def defensible(self) -> set[Order]:
        return _defensible(
            {name: {order: getattr(each, name) for order, each in self.fits.items()} for name in CRITERIA}
        )

    @cached_property
    def defensible_by_select(self) -> set[Order]:
        """`select` searches harder, and may rank the larger models differently."""
        table = select(self.x, 2, self.max_q, self.d, self.seasonal_order, self.constant)
        return _defensible(
            {name: {(p, self.d, q): score for (p, q), score in table[name].items()} for name in CRITERIA}
        )

    def interval(self, model: Fit, steps: int, z: float = 1.96) -> Array:
        """The forecast and its limits, in the original units."""
        last = model.forecast(steps).iloc[-1]
        limits = last["mean"] + z * last["se"] * np.array([0, -1, 1])
        return np.exp(limits) if self.log else limits

    def statsmodels_intervals(self, order: Order, steps: int) -> list[Array]:
        """`interval` by statsmodels' own search, which may stop on another peak, or fail and give none."""
        from statsmodels.tsa.arima.model import ARIMA

        trend = "t" if self.constant else None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                model = ARIMA(self.x.to_numpy(), order=order, seasonal_order=self.seasonal_order, trend=trend)
                ahead = model.fit(cov_type="none").get_forecast(steps)
            except (ValueError, np.linalg.LinAlgError):
                return []
            limits = np.r_[ahead.predicted_mean[-1], ahead.conf_int()[-1]]
            return [np.exp(limits) if self.log else limits]


def _defensible(scores: Mapping[str, Mapping[Order, float]]) -> set[Order]:
    """The margins are wider than the statement's, because optimisers stop at slightly different heights."""

    def within(name: str, margin: float) -> set[Order]:
        return {
            order for order, score in scores[name].items() if score <= min(scores[name].values()) + margin
        }

    accepted = within("bic", 2.5)
    for name in "aic", "aicc":
        accepted |= within(name, 0.3)
        for tied in within(name, 1.7), within(name, 2), within(name, 2.3):
            accepted |= {order for order in tied if sum(order) == min(map(sum, tied))}
    return accepted


def _fitted_number(answer: Any, slips: Sequence[Slip], tolerance: float, also: Sequence[Any] = ()) -> Number:
    """A fitted value may not decide a redraw, so a slip that could be taken for another answer is dropped."""
    clear: list[Slip] = []
    for slip in slips:
        others = [answer, *also, *(kept.answer for kept in clear)]
        if np.abs(np.subtract(others, slip.answer)).max(axis=1).min() > 1.5 * tolerance:
            clear.append(slip)
    return Number(answer, clear, tolerance=tolerance, also=also, fitted=True)


def _order_stage(search: Search, accepted: set[Order]) -> Judgement:
    best = search.fits[search.best]
    reasons = {
        order: "That model is larger than the data need: its extra terms gain less than BIC charges for them."
        if sum(order) > sum(search.best) and each.loglik > best.loglik - 1
        else "That model misses some of the memory in the series: another one has a clearly lower BIC."
        for order, each in search.fits.items()
    }
    return Judgement(
        accepted,
        reasons,
        f"Give (p, d, q), with the d that your transform calls for, p at most 2 and q at most {search.max_q}. "
        "Compare models by BIC, where lower is better.",
    )


def _adequacy_stage(rival: Fit, lags: int) -> dict[str, Number | Choice]:
    test, default = rival.ljung_box(lags), rival.ljung_box(10)
    slips = [
        Slip(
            "all_lags",
            [test.statistic, lags],
            "Q is right. Each AR or MA coefficient that was fitted costs a degree of freedom.",
        ),
        Slip(
            "one_too_many",
            [test.statistic, test.df - 1],
            "Q is right. Only AR and MA coefficients cost a degree of freedom: a mean, a drift and σ² do not.",
        ),
        Slip(
            "ten_lags",
            [default.statistic, default.df],
            "That is the test of 10 lags, the default. Pass `lags` to it.",
        ),
        Slip(
            "p_value",
            [test.pvalue, test.df],
            "That is the p-value. Give the statistic Q, from which it comes.",
        ),
    ]
    reasons = {
        "reject": "Look at the p-value again. It takes a small one to reject a model.",
        "keep": "Look at the p-value again. The null hypothesis is that the residuals are uncorrelated.",
    }
    return {
        "test": _fitted_number([test.statistic, test.df], slips, 0.1),
        "verdict": Choice("reject" if test.pvalue < 0.05 else "keep", reasons),
    }


def _forecast_stage(search: Search, model: Fit, steps: int, also: Sequence[Array] = ()) -> Number:
    order = model.order
    answer = search.interval(model, steps)
    slips = [
        Slip(
            "one_se",
            search.interval(model, steps, z=1),
            "The forecast is right, but a 95% interval reaches 1.96 standard errors each way, not one.",
        ),
        Slip(
            "limits_swapped",
            answer[[0, 2, 1]],
            "The numbers are right. Give the lower limit before the upper.",
        ),
        Slip(
            "forecast_in_middle",
            answer[[1, 0, 2]],
            "The numbers are right. Give the forecast first, and then its limits.",
        ),
        Slip(
            "first_row",
            search.interval(model, 1),
            "That is the forecast one step ahead. You want the last of `steps` rows.",
        ),
    ]
    if search.log:
        slips.append(
            Slip(
                "still_logs",
                np.log(answer),
                "Those are logs. Undo the log on the forecast and on each limit.",
            )
        )
    if search.constant:
        flat = replace(search, constant=None).fit(order, starts=1)
        slips.append(
            Slip(
                "no_drift",
                search.interval(flat, steps),
                "That model has no drift. With d = 1 you get one only by passing `constant=True`.",
            )
        )
    if order[1] == 1 and search.seasonal_order == NO_SEASON:
        changes = fit(
            model.y.diff().dropna(), (order[0], 0, order[2]), constant=bool(search.constant), starts=1
        )
        slips.append(
            Slip(
                "changes",
                replace(search, log=False).interval(changes, steps),
                "That is the forecast of a change. Fit the series itself with d = 1, and the changes are added up for you.",
            )
        )
    # The tolerance allows for statsmodels, whose search stops a little early on logs, where σ² is tiny.
    return _fitted_number(answer, slips, 0.05 * (answer[2] - answer[1]), also)


class Stages(Parts):
    """`parts` holds the model answers. Marking follows the student's own earlier choices instead."""

    def __init__(
        self, transform: Choice, right: Search, other: Search, rival: Fit, lags: int, steps: int
    ) -> None:
        self.right, self.other, self.steps = right, other, steps
        super().__init__(
            transform=transform,
            order=_order_stage(right, right.defensible),
            **_adequacy_stage(rival, lags),
            forecast=_forecast_stage(right, right.fits[right.best], steps),
        )

    def mark(self, values: Mapping[str, Any]) -> Mark:
        parts = dict(self.parts)
        slipped = parts["transform"].mark(values.get("transform")).slips
        searches = [self.other, self.right] if slipped else [self.right]
        order = whole_numbers(values.get("order"))
        if order is None or len(order) != 3:
            orders = sorted(self.right.defensible, key=lambda each: each != self.right.best)
        else:
            if order not in self.right.defensible:
                accepted = set().union(*(each.defensible | each.defensible_by_select for each in searches))
                parts["order"] = _order_stage(searches[0], accepted)
            can_fit = min(order) >= 0 and max(order) <= 5 and order[1] in (self.right.d, self.other.d)
            orders = [order] if can_fit else [self.right.best]
        forecast = values.get("forecast")
        if parts["forecast"].mark(forecast).outcome == "not yet":
            also = [each.interval(each.fit(one), self.steps) for each in searches for one in orders]
            own = _forecast_stage(searches[0], searches[0].fit(orders[0]), self.steps, also)
            if not (mark := own.mark(forecast)).credit and not mark.slips and not mark.form:
                own = replace(own, also=searches[0].statsmodels_intervals(orders[0], self.steps))
            parts["forecast"] = own
        return Parts(**parts).mark(values)


def _process(draws: Draws, p: int, q: int) -> ARMA:
    """A process whose last coefficients are large enough to show in a sample."""
    if (p, q) == (1, 1):
        sign = draws.pick([-1, 1])
        return ARMA(sign * draws.number(0.45, 0.65), sign * draws.number(0.4, 0.6))
    if p + q == 2:
        first, second = draws.signed(0.3, 0.7), draws.number(0.4, 0.6)
        return ARMA(phi=[first, -second]) if p else ARMA(theta=[first, second])
    return ARMA([draws.signed(0.5, 0.7)] * p, [draws.signed(0.5, 0.7)] * q)


def _first_clear(draw: Callable[[], pd.Series]) -> pd.Series:
    """Redraw only the series, so that the kinds which are more often unclear don't become rarer."""
    for _ in range(MAX_TRIES):
        try:
            return draw()
        except Redraw:
            continue
    raise Redraw


def _require_clear_scale(draws: Draws, y: Array, log: bool, changes: Callable[[Array], Array]) -> None:
    """The changes must keep their size on the right scale, and plainly not on the wrong one."""
    draws.require(y.min() > 5)
    raw, logged = (np.array_split(changes(x), 3) for x in (y, np.log(y)))
    right, wrong = (logged, raw) if log else (raw, logged)
    draws.require(abs(np.log(right[2].std() / right[0].std())) < 0.25)
    draws.require(abs(np.log(wrong[2].std() / wrong[0].std())) > 0.65)


def _scale_stage(log: bool) -> Choice:
    reasons = {
        "log": "Plot the changes of the logs. Are they as large at the end as at the start?",
        "none": "Plot the changes of the series. Are they as large at the start as at the end?",
    }
    return Choice("log" if log else "none", reasons)


@exercise(
    points=5,
    task="data",
    hints=(
        "ADF's null is a unit root and KPSS's is stationarity. Settle d with them first: BIC cannot compare models with different d.",
        "`al.select(level, 2, 2, d=d)` compares the orders. "
        "`al.fit(level, order)` has the methods `ljung_box(lags)` and `forecast(steps)`.",
    ),
    moral="Transform, choose, test, forecast: and you never needed to know the true model.",
)
def mystery_level(draws: Draws) -> Problem:
    from statsmodels.tsa.stattools import adfuller, kpss

    d, shape = draws.integer(0, 1), draws.pick(SHAPES)

    def require_agreement(x: Array, unit_root: bool) -> None:
        """Both tests must give this verdict, with room to spare."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # KPSS warns beyond the ends of its table
            statistic = kpss(x, result_object=True).statistic
        draws.require(statistic > 0.8 if unit_root else statistic < 0.3)
        pvalue = adfuller(x, result_object=True).pvalue
        draws.require(pvalue > 0.2 if unit_root else pvalue < 0.005)

    def series() -> pd.Series:
        path = draws.number(2, 5) * draws.path(_process(draws, *shape), 200)
        y = (draws.number(300, 900) + (path.cumsum() if d else path)).round(2)
        draws.require(y.min() > 0)
        require_agreement(y, unit_root=d == 1)
        return pd.Series(y, pd.RangeIndex(1, 201, name="week"), name="level")

    y = _first_clear(series)
    rival = draws.pick(
        [(1, 0, 0), (1, 1, 0), (2, 1, 0), (2, 0, 0), (3, 1, 0), (3, 0, 0), (5, 1, 0), (4, 0, 0)]
    )
    lags, steps = draws.integer(12, 20), draws.integer(3, 6)
    right, other = Search(y, False, d), Search(y, False, 1 - d)
    reasons = {
        "difference": "Does the series keep coming back to one level? Check what each test takes as its null hypothesis.",
        "none": "Does the series wander off, with no level to return to? Check what each test takes as its null hypothesis.",
    }
    return Problem(
        {"rival": rival, "lags": lags, "steps": steps},
        Stages(Choice("difference" if d else "none", reasons), right, other, fit(y, rival), lags, steps),
        {"level": y},
    )


@exercise(
    points=5,
    task="data",
    hints=(
        "Plot the changes of the series and the changes of its log. The right scale is the one on which they keep the same size.",
        "Pass `d=1, constant=True` to `al.select`, and `constant=True` to `al.fit`. If you took logs, "
        "apply `np.exp` to the forecast and to both limits.",
    ),
    moral="The size of the changes decides the log, a drift carries the growth on, and limits are transformed back one by one.",
)
def mystery_growth(draws: Draws) -> Problem:
    log, shape = draws.pick([False, True]), draws.pick(SHAPES)

    def series() -> pd.Series:
        process = _process(draws, *shape)
        climb = (1 + 1.3 * draws.path(process, 200) / np.sqrt(process.variance)).cumsum() / 200
        y = (draws.number(40, 400) * (np.exp(1.7 * climb) if log else 1 + 4.5 * climb)).round(2)
        _require_clear_scale(draws, y, log, np.diff)
        return pd.Series(y, pd.RangeIndex(1, 201, name="week"), name="traffic")

    y = _first_clear(series)
    rival = draws.pick([(1, 1, 0), (0, 1, 1), (2, 1, 0), (1, 1, 2), (3, 1, 0), (4, 1, 0), (5, 1, 0)])
    lags, steps = draws.integer(12, 20), draws.integer(6, 12)
    right = Search(y, log, 1, constant=True)
    other = replace(right, log=not log)
    return Problem(
        {"rival": rival, "lags": lags, "steps": steps},
        Stages(_scale_stage(log), right, other, fit(y, rival, constant=True), lags, steps),
        {"traffic": y},
    )


@exercise(
    points=5,
    task="data",
    hints=(
        "Look at the height of the yearly swing, early and late, in the series and in its log. "
        "Then do the same for `.diff(12).diff()` of each.",
        "Pass `seasonal_order=(0, 1, 1, 12)` to `al.select` and to `al.fit`. "
        "A seasonal coefficient costs Ljung–Box a degree of freedom like any other.",
    ),
    moral="A season adds one difference and one coefficient. The cycle of work stays the same.",
)
def mystery_season(draws: Draws) -> Problem:
    log, shape, n = (
        draws.pick([False, True]),
        draws.pick([(0, 0), (1, 0), (0, 1), (0, 1), (2, 0), (1, 1)]),
        156,
    )

    def series() -> pd.Series:
        process, months = _process(draws, *shape), np.arange(n)
        path = draws.path(process, n) / np.sqrt(process.variance)
        seasonal_ma, seasonal_difference = (
            np.r_[1, np.zeros(11), last] for last in (-draws.number(0.55, 0.75), -1)
        )
        wander = lfilter(seasonal_ma, seasonal_difference, path).cumsum()
        season = (
            np.cos(2 * np.pi * (months - draws.integer(5, 8)) / 12) + draws.normals(12, 0.25)[months % 12]
        )
        climb = months / n + 0.07 * season + 0.008 * wander
        y = (draws.number(40, 400) * (np.exp(1.6 * climb) if log else 1 + 4 * climb)).round(2)
        _require_clear_scale(draws, y, log, lambda x: np.diff(x[12:] - x[:-12]))
        _require_clear_scale(draws, y, log, np.diff)
        return pd.Series(y, pd.period_range("2011-01", periods=n, freq="M", name="month"), name="visitors")

    y = _first_clear(series)
    rival = draws.pick([(0, 1, 1), (2, 1, 0), (3, 1, 0), (4, 1, 0)])
    rival_seasonal = draws.pick([(0, 1, 1, 12)] * 5 + [(1, 1, 0, 12)])
    lags, steps = draws.integer(20, 26), draws.integer(6, 12)
    right = Search(y, log, 1, max_q=1, seasonal_order=(0, 1, 1, 12))
    other = replace(right, log=not log)
    return Problem(
        {"rival": rival, "rival_seasonal": rival_seasonal, "lags": lags, "steps": steps},
        Stages(_scale_stage(log), right, other, fit(y, rival, rival_seasonal), lags, steps),
        {"visitors": y},
    )
