"""Set 15: your own data. Three mystery series, each marked in stages.

A slip costs only once. The order is judged on the transform that the student chose, the adequacy stage tests
a model that is given, the verdict may follow from the student's own Q and df, and the forecast is judged by the
student's own model. A draw makes only a quick search on the right scale: the other fits wait until an
answer calls for them.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import chdtrc

from armalab import ARMA, fit, plot, select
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
    Written,
    exercise,
    ljung_box,
    sample_acf,
)

MAX_TRIES = 2000
SHAPES = [(1, 0), (0, 1), (2, 0), (0, 2), (1, 1)]
Order = tuple[int, int, int]
NO_SEASON = (0, 0, 0, 0)
CRITERIA = "aic", "aicc", "bic"
ROUNDING = 0.011  # the most that two decimal places can hide
VERDICTS = {
    "reject": "The p-value of this model's test is not small enough for that. It is the chance of a Q at least as large.",
    "keep": "The p-value of this model's test is too small for that. The null hypothesis is that the residuals are uncorrelated.",
}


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

    @property
    def other_drift(self) -> "Search":
        """With a drift if this has none, and the other way round."""
        return replace(self, constant=None if self.constant else True)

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

    def statsmodels_ahead(self, order: Order, steps: int) -> list[Array]:
        """`_ahead` by statsmodels' own searches, which may stop short or on another peak, or fail and give none."""
        from statsmodels.tsa.arima.model import ARIMA
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        ways: list[tuple[Any, str | None, dict[str, bool]]] = [(ARIMA, "t" if self.constant else None, {})]
        if self.constant or not order[1]:  # the same model, with an intercept in place of the mean or drift
            ways.append((SARIMAX, "c", {"disp": False}))
        aheads = []
        for kind, trend, options in ways:
            with warnings.catch_warnings(), suppress(ValueError, np.linalg.LinAlgError):
                warnings.simplefilter("ignore")
                model = kind(self.x.to_numpy(), order=order, seasonal_order=self.seasonal_order, trend=trend)
                ahead = model.fit(cov_type="none", **options).get_forecast(steps + 1)
                aheads.append(np.column_stack([ahead.predicted_mean, ahead.se_mean]))
        return aheads

    def interval(self, mean: float, se: float, z: float = 1.96) -> Array:
        """The forecast and its limits, in the original units."""
        limits = mean + z * se * np.array([0, -1, 1])
        return np.exp(limits) if self.log else limits


def _ahead(model: Fit, steps: int) -> Array:
    """A row of the forecast and its standard error for each step, and for one step too many."""
    return model.forecast(steps + 1)[["mean", "se"]].to_numpy()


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


def _gap(a: Any, b: Any) -> float:
    return float(np.abs(np.ravel(a) - np.ravel(b)).max())


@dataclass(frozen=True)
class Fitted(Number):
    """Numbers from a fit. Optimisers differ by more than some slips do, so the tolerance cannot keep them apart.

    A value stands for a slip if it is three times nearer to it than to any right answer. If `strict`, it is
    then wrong even within the tolerance.
    """

    strict: bool = False

    def miss(self, value: Any) -> float:
        return min(_gap(value, right) for right in (self.answer, *self.also))

    def stands_for(self, given: np.ndarray, target: Any) -> bool:
        return super().stands_for(given, target) and 3 * _gap(given, target) < self.miss(given)

    def mark(self, value: Any) -> Mark:
        if isinstance(value, pd.DataFrame) and len(value) and "mean" in value:
            value = value.iloc[-1]
        if isinstance(value, pd.Series):
            value = value.rename({"mean_ci_lower": "lower", "mean_ci_upper": "upper"})
        mark = super().mark(value)
        if not (self.strict and mark.credit) or self.miss(mark.value) <= ROUNDING:
            return mark
        if matched := [slip for slip in self.slips if self.stands_for(mark.value, slip.answer)]:
            slip = min(matched, key=lambda each: _gap(mark.value, each.answer))
            return Mark("not yet", slip.message, slips=(slip.name,), value=mark.value)
        return mark

    def with_slips(self, slips: Iterable[Slip]) -> "Fitted":
        """A fitted value may not decide a redraw, so a slip that rounding could turn into another answer is dropped."""
        clear = list(self.slips)
        for slip in slips:
            if self.miss(slip.answer) > ROUNDING and all(
                _gap(slip.answer, kept.answer) > ROUNDING for kept in clear
            ):
                clear.append(slip)
        return replace(self, slips=clear)

    def is_settled(self, value: Any) -> bool:
        """Whether no further fit could change the mark."""
        mark = self.mark(value)
        return mark.value is None or bool(
            mark.credit and (not self.strict or self.miss(mark.value) <= ROUNDING)
        )


def _order_stage(search: Search, accepted: set[Order]) -> Judgement:
    best = search.fits[search.best]
    drift = " That is with a drift in every model, which takes `constant=True`." * bool(search.constant)
    reasons = {
        order: f"That model is larger than the data need: its extra terms gain less than BIC charges for them.{drift}"
        if sum(order) > sum(search.best) and each.loglik > best.loglik - 1
        else f"Another model describes the series better for its size: it has a clearly lower BIC.{drift}"
        for order, each in search.fits.items()
    }
    return Judgement(
        accepted,
        reasons,
        f"Give (p, d, q), with the d that your transform calls for, p at most 2 and q at most {search.max_q}. "
        "Compare models by BIC, where lower is better.",
        take="order",
    )


def _test_stage(rival: Fit, lags: int, strict: bool) -> Fitted:
    test, default, residuals = rival.ljung_box(lags), rival.ljung_box(10), rival.residuals.dropna().to_numpy()
    q, df = test.statistic, test.df
    slips = [
        Slip(
            "all_lags",
            [q, lags],
            "Q is right, and this looks like the number of lags. Each AR or MA coefficient costs a degree of freedom.",
        ),
        Slip(
            "one_too_few",
            [q, df + 1],
            "Q is right. It looks as if a coefficient was not counted: every AR and MA one is, seasonal or not.",
        ),
        *(
            Slip(
                name,
                [q, df - extra],
                f"Q is right. It looks as if you took off {words} too many: a mean, a drift, a difference and σ² cost nothing.",
            )
            for name, extra, words in [("one_too_many", 1, "one"), ("two_too_many", 2, "two")]
        ),
        Slip(
            "ten_lags",
            [default.statistic, default.df],
            "This looks like the test of 10 lags, the default. Pass `lags` to it.",
        ),
        Slip(
            "p_value",
            [test.pvalue, df],
            "This looks like the p-value. Give the statistic Q, from which it comes.",
        ),
        Slip(
            "p_value_for_df",
            [q, test.pvalue],
            "Q is right, and the second number looks like its p-value. Give the degrees of freedom.",
        ),
        Slip(
            "box_pierce",
            [len(residuals) * (sample_acf(residuals, lags)[1:] ** 2).sum(), df],
            "This looks like the Box–Pierce statistic. Ljung–Box weights lag h by (n + 2)/(n − h).",
        ),
    ]
    stage = Fitted([q, df], tolerance=0.1, fitted=True, take=("statistic", "df"), strict=strict)
    return stage.with_slips(slips)


def _verdict(test: Array) -> str | None:
    """What this Q and df say at the 5% level, if they could be a test's."""
    q, df = test
    if np.iscomplexobj(test) or q < 0 or df < 1 or df % 1:
        return None
    return "reject" if chdtrc(df, q) < 0.05 else "keep"


def _forecast_slips(search: Search, ahead: Array) -> list[Slip]:
    """The wrong answers that come from the right fit."""
    mean, se = ahead[-2]
    answer = search.interval(mean, se)
    slips = [
        Slip(
            "one_se",
            search.interval(mean, se, z=1),
            "The limits look like one standard error each way. A 95% interval reaches 1.96.",
        ),
        Slip(
            "ninety",
            search.interval(mean, se, z=1.645),
            "The limits look like those of a 90% interval. A 95% interval leaves 2.5% on each side.",
        ),
        Slip(
            "limits_swapped",
            answer[[0, 2, 1]],
            "It looks as if the limits have changed places. Give the lower first.",
        ),
        Slip(
            "forecast_in_middle",
            answer[[1, 0, 2]],
            "It looks as if the forecast is in the middle. Give it first, and then its limits.",
        ),
        Slip(
            "first_row",
            search.interval(*ahead[0]),
            "This looks like the forecast one step ahead. You want the last of `steps` rows.",
        ),
        Slip(
            "step_short",
            search.interval(*ahead[-3]),
            "This looks like the forecast one step too early. The first row is one step after the last value.",
        ),
        Slip(
            "step_long",
            search.interval(*ahead[-1]),
            "This looks like the forecast one step too late. Python counts the rows from 0.",
        ),
        Slip(
            "first_se",
            search.interval(mean, ahead[0, 1]),
            "The limits look like those for one shock. Every shock between now and then adds to the error.",
        ),
    ]
    if search.log:
        slips += [
            Slip(
                "still_logs",
                np.log(answer),
                "Those look like logs. Undo the log on the forecast and on each limit.",
            ),
            Slip(
                "mean_for_median",
                answer * [np.exp(se**2 / 2), 1, 1],
                "The forecast looks like the mean of the future value. The median needs no correction.",
            ),
            Slip(
                "even_limits",
                answer[0] * (1 + 1.96 * se * np.array([0, -1, 1])),
                "It looks as if the limits were put evenly about the forecast. Find them in logs, and undo the log on each.",
            ),
        ]
    return slips


def _forecast_stage(forecasts: Sequence[tuple[Search, Array]], strict: bool) -> Fitted:
    answer, *also = (search.interval(*ahead[-2]) for search, ahead in forecasts)
    # The tolerance allows for statsmodels, whose search stops a little early on logs, where σ² is tiny.
    tolerance = 0.05 * (answer[2] - answer[1])
    stage = Fitted(
        answer, tolerance=tolerance, also=also, fitted=True, take=("mean", "lower", "upper"), strict=strict
    )
    return stage.with_slips(slip for each in forecasts for slip in _forecast_slips(*each))


def _drift_slip(search: Search, answer: Any) -> Slip:
    if search.constant:
        return Slip(
            "no_drift",
            answer,
            "This looks like a model with no drift. With d = 1 you get one only by passing `constant=True`.",
        )
    return Slip(
        "with_drift", answer, "This looks like a model with a drift, and this exercise asks for none."
    )


class Stages(Parts):
    """`parts` holds the model answers. Marking follows the student's own earlier choices instead."""

    def __init__(
        self, transform: Choice, right: Search, other: Search, rival: Fit, lags: int, steps: int, strict: bool
    ) -> None:
        self.right, self.other, self.rival = right, other, rival
        self.lags, self.steps, self.strict = lags, steps, strict
        self.test = _test_stage(rival, lags, strict)
        self.forecast = _forecast_stage([(right, _ahead(right.fits[right.best], steps))], strict)
        super().__init__(
            transform=transform,
            order=_order_stage(right, right.defensible),
            test=self.test,
            verdict=Choice(_verdict(self.test.answer) or "", VERDICTS),
            forecast=self.forecast,
        )

    def mark(self, values: Mapping[str, Any]) -> Mark:
        parts = dict(self.parts)
        slipped = parts["transform"].mark(values.get("transform")).slips
        searches = [self.other, self.right] if slipped else [self.right]
        order = parts["order"].mark(values.get("order")).value
        if order is None:
            orders = sorted(self.right.defensible, key=lambda each: each != self.right.best)
        else:
            if order not in self.right.defensible:
                accepted = set().union(*(each.defensible | each.defensible_by_select for each in searches))
                parts["order"] = _order_stage(searches[0], accepted)
            can_fit = min(order) >= 0 and max(order) <= 5 and order[1] in (self.right.d, self.other.d)
            orders = [order] if can_fit else [self.right.best]

        test, forecast = values.get("test"), values.get("forecast")
        if not self.test.is_settled(test):
            parts["test"] = self.test.with_slips(self.other_tests(searches[0], orders[0]))
        own = parts["test"].mark(test).value
        if own is not None and (verdict := _verdict(own)):
            parts["verdict"] = Judgement({verdict, parts["verdict"].answer}, VERDICTS)
        if not self.forecast.is_settled(forecast):
            parts["forecast"] = self.own_forecast(forecast, searches, orders)
        return Parts(**parts).mark(values)

    def other_tests(self, search: Search, order: Order) -> Iterator[Slip]:
        """The tests of residuals other than those that are asked for."""
        rival, lags, df = self.rival, self.lags, self.test.answer[1]
        like_rival = replace(self.right, log=False, seasonal_order=rival.seasonal_order)

        def tested(model: Fit) -> list[float]:
            test = model.ljung_box(lags)
            return [test.statistic, test.df]

        if rival.order[1] == 1 and rival.seasonal_order == NO_SEASON:
            yield _drift_slip(like_rival, tested(like_rival.other_drift.fit(rival.order)))
        if self.right.log or self.other.log:
            yield Slip(
                "rival_on_logs",
                tested(replace(like_rival, log=True).fit(rival.order)),
                "It looks as if you fitted `rival` to the logs. It is a model of the series itself.",
            )
        yield Slip(
            "own_model",
            tested(search.fit(order)),
            "This looks like the test of your own model. Test the one whose order is `rival`.",
        )
        if rival.seasonal_order != NO_SEASON:
            for name, seasonal, words in [
                ("no_season", NO_SEASON, "no seasonal part"),
                ("airline_season", self.right.seasonal_order, "the airline model's seasonal part"),
            ]:
                if seasonal != rival.seasonal_order:
                    yield Slip(
                        name,
                        tested(replace(like_rival, seasonal_order=seasonal).fit(rival.order)),
                        f"It looks as if you fitted `rival` with {words}. Its seasonal order is `rival_seasonal`.",
                    )
        yield Slip(
            "start_up_residuals",
            [ljung_box(np.asarray(rival.to_statsmodels().resid), lags, 0).statistic, df],
            "This looks like the test of statsmodels' `resid`, whose first values are not like the rest. Use the fit's `residuals`.",
        )

    def own_forecast(self, value: Any, searches: Sequence[Search], orders: Sequence[Order]) -> Fitted:
        """The stage for the student's own model. The slower fits are made only if the quicker leave a doubt."""
        search, order, steps = searches[0], orders[0], self.steps
        forecasts = [(each, _ahead(each.fit(one), steps)) for each in searches for one in orders]
        if (stage := _forecast_stage(forecasts, self.strict)).is_settled(value):
            return stage
        forecasts += [(search, ahead) for ahead in search.statsmodels_ahead(order, steps)]
        if (stage := _forecast_stage(forecasts, self.strict)).is_settled(value):
            return stage
        if search.seasonal_order != NO_SEASON:
            plain = replace(search, seasonal_order=NO_SEASON)
            words = (
                "This looks like a model with no seasonal part. Pass `seasonal_order` to `al.fit` as well."
            )
            return stage.with_slips(
                [Slip("no_season", plain.interval(*_ahead(plain.fit(order), steps)[-2]), words)]
            )
        if order[1] != 1:
            return stage
        other = search.other_drift
        aheads = [_ahead(other.fit(order), steps), *other.statsmodels_ahead(order, steps)]
        changes = fit(search.x.diff().dropna(), (order[0], 0, order[2]), constant=bool(search.constant))
        of_change = Slip(
            "changes",
            replace(search, log=False).interval(*_ahead(changes, steps)[-2]),
            "This looks like the forecast of a change. Fit the series itself with d = 1, and the changes are added up for you.",
        )
        return stage.with_slips(
            [*(_drift_slip(search, search.interval(*each[-2])) for each in aheads), of_change]
        )


def _picture(y: pd.Series, steps: int, unit: str, ylabel: str) -> Callable[[Array], str]:
    def picture(forecast: Array) -> str:
        ax = plot.series(pd.Series(y.to_numpy()[-40:], range(-39, 1)), ylabel=ylabel, title="Your forecast")
        ax.plot([steps, steps], forecast[1:], color=plot.THEORY, marker="_", markersize=10)
        ax.plot(steps, forecast[0], color=plot.THEORY, marker="o")
        ax.set_xlabel(f"{unit} after the last value")
        return "The last 40 values, and your forecast with its limits. Does it carry on what the series was doing?"

    return picture


def _named(whose: str, order: Order, rest: str = "") -> str:
    return f"The {whose}'s model is ARIMA{order}{rest}."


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


def _telling_steps(process: ARMA, path: Array, d: int) -> list[int]:
    """The horizons up to 6 at which the true process's interval is plainly not that of a step sooner or later."""
    mean, psi = process.forecast(path, 7)["mean"].to_numpy(), process.psi(6)
    if d:
        mean, psi = mean.cumsum(), psi.cumsum()
    se = np.sqrt((psi**2).cumsum())
    moves = (abs(np.diff(mean)) + 1.96 * np.diff(se)) / se[1:]
    return [steps for steps in range(2, 7) if min(moves[steps - 2 : steps]) > 0.1203]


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
    lesson="15_your_own_data#Decision 3: differences, and a drift?",
    revision=2,
)
def mystery_level(draws: Draws) -> Problem:
    from statsmodels.tsa.stattools import adfuller, kpss

    d, shape = draws.integer(0, 1), draws.pick(SHAPES)
    draws.require(
        (d, shape) != (0, (0, 1)), since=2
    )  # an MA(1) has one forecast for every horizon beyond the first
    horizons: list[int] = []

    def require_agreement(x: Array, unit_root: bool) -> None:
        """Both tests must give this verdict, with room to spare."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # KPSS warns beyond the ends of its table
            statistic = kpss(x, result_object=True).statistic
        draws.require(statistic > 0.8 if unit_root else statistic < 0.3)
        pvalue = adfuller(x, result_object=True).pvalue
        draws.require(pvalue > 0.2 if unit_root else pvalue < 0.005)

    def series() -> pd.Series:
        size, process = draws.number(2, 5), _process(draws, *shape)
        path = size * draws.path(process, 200)
        y = (draws.number(300, 900) + (path.cumsum() if d else path)).round(2)
        draws.require(y.min() > 0)
        draws.require(not d or abs(path.sum()) > 10 * size, since=2)  # so that a drift, if fitted, would show
        if draws.revision >= 2:
            horizons[:] = _telling_steps(process, path / size, d)
            draws.require(bool(horizons))
        require_agreement(y, unit_root=d == 1)
        return pd.Series(y, pd.RangeIndex(1, 201, name="week"), name="level")

    y = _first_clear(series)
    rival = draws.pick(
        [(1, 0, 0), (1, 1, 0), (2, 1, 0), (2, 0, 0), (3, 1, 0), (3, 0, 0), (5, 1, 0), (4, 0, 0)]
    )
    lags, steps = draws.integer(12, 20), draws.pick(horizons) if horizons else draws.integer(3, 6)
    right, other = Search(y, False, d), Search(y, False, 1 - d)
    reasons = {
        "difference": "Does the series keep coming back to one level? Check what each test takes as its null hypothesis.",
        "none": "Does the series wander off, with no level to return to? Check what each test takes as its null hypothesis.",
    }
    return Problem(
        {"rival": rival, "lags": lags, "steps": steps},
        Stages(
            Choice("difference" if d else "none", reasons),
            right,
            other,
            fit(y, rival),
            lags,
            steps,
            draws.revision >= 2,
        ),
        {"level": y},
        model=_named("engineer", rival, "" if rival[1] else " with a mean"),
        picture=_picture(y, steps, "weeks", "depth (cm)"),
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
    lesson="15_your_own_data#Decision 1: a log?",
    revision=2,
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
        Stages(
            _scale_stage(log), right, other, fit(y, rival, constant=True), lags, steps, draws.revision >= 2
        ),
        {"traffic": y},
        model=_named("operator", rival, " with a drift"),
        picture=_picture(y, steps, "weeks", "traffic (TB)"),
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
    lesson="15_your_own_data#Decision 2: a season?",
    revision=2,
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
        Stages(
            _scale_stage(log), right, other, fit(y, rival, rival_seasonal), lags, steps, draws.revision >= 2
        ),
        {"visitors": y},
        model=_named("warden", rival, f"{rival_seasonal[:3]}₁₂"),
        picture=_picture(y, steps, "months", "visits (thousands)"),
    )


@exercise(
    points=10,
    task="written",
    hints=(
        "Run a copy of lesson 15 on your file. At each decision, note the evidence, what you chose, and the runner-up.",
        "Write for someone who will act on the forecast. A model that loses to a naive forecast is a finding, and costs no marks.",
    ),
    moral="A forecast is worth as much as the tests that it has passed, and a report says which those were.",
    lesson="15_your_own_data#Does it beat a naive forecast?",
)
def report_on_your_series(draws: Draws) -> Problem:
    return Problem({}, Written())
