"""Set 16: regression with ARMA errors."""

import numpy as np
import pandas as pd

from armalab import ARMA, fit, plot
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
    exercise,
    sample_acf,
)

WEEKS, YEAR = 156, 52
GRID = np.linspace(0, 0.98, 491)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "For a trend, the usual variance needs multiplying by 1 + 2ρ(1) + 2ρ(2) + …, and here ρ(h) = φʰ.",
        "That sum is (1 + φ) / (1 − φ). It multiplies the variance, and a standard error is a square root.",
    ),
    moral="Autocorrelation leaves the slope unbiased, but can make its standard error several times too small.",
    lesson="16_regression#Least squares with errors that remember",
)
def honest_standard_error(draws: Draws) -> Problem:
    phi, reported = draws.number(0.45, 0.85), draws.number(0.3, 0.9)
    slope = draws.signed(2.0, 6.0, 1)
    factor = (1 + phi) / (1 - phi)
    wrong = {
        "unchanged": (1.0, "This looks like the value for uncorrelated errors."),
        "no_root": (
            factor,
            "It looks as if you multiplied the standard error by the factor for the variance.",
        ),
        "one_side": (
            (1 - phi) ** -0.5,
            "It looks as if each autocorrelation was counted once. Every pair of times comes in both orders.",
        ),
        "variance_of_ar1": (
            (1 - phi**2) ** -0.5,
            "It looks as if you used 1 / (1 − φ²). The reported value has the errors' variance in it, and lacks their covariances.",
        ),
        "lag_one_only": (
            np.sqrt(1 + 2 * phi),
            "It looks as if you stopped at lag 1. An AR(1) is correlated at every lag.",
        ),
    }
    se = reported * np.sqrt(factor)
    rounded = [reported * round(np.sqrt(factor), 2), round(se, 2)]
    return Problem(
        {"slope": slope, "reported": reported, "phi": phi},
        Parts(
            se=Number(se, [Slip(name, reported * by, why) for name, (by, why) in wrong.items()]),
            ratio=Number(
                slope / se,
                [Slip(name, slope / (reported * by), why) for name, (by, why) in wrong.items()],
                tolerance=0.02,
                also=[slope / each for each in rounded],
                follows=lambda se: slope / se,
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Find today's error first: how far is today's value from the regression's part?",
        "The error's forecast shrinks by φ each day. Add it to μ + βx, with that day's x.",
    ),
    moral="Only the error is carried forward. The regressor acts in full on its own day, and must be supplied.",
    lesson="16_regression#Forecasts need the regressors' future",
)
def ice_cream_forecast(draws: Draws) -> Problem:
    mu, beta, phi = draws.integer(20, 60), draws.number(2.5, 6, 1), draws.number(0.4, 0.8, 1)
    today = draws.integer(15, 24)
    coming = [today + int(draws.signed(2, 6, 0)) for _ in range(2)]
    draws.require(coming[0] != coming[1])
    sold = round(mu + beta * today + draws.signed(8, 25, 0))
    line, fading = mu + beta * np.array(coming), phi ** np.array([1, 2])
    error = sold - mu - beta * today
    lagged = line[0] + phi * sold
    return Problem(
        {"mu": mu, "beta": beta, "phi": phi, "today": today, "sold": sold, "coming": coming},
        Number(
            line + fading * error,
            [
                Slip(
                    "no_error",
                    line,
                    "This looks like the regression's part alone. Today's error has not faded yet.",
                ),
                Slip(
                    "lagged_y",
                    [lagged, line[1] + phi * lagged],
                    "This looks like an ARX forecast. Here φ multiplies the last error, not the last value.",
                ),
                Slip(
                    "regressor_in_error",
                    line + fading * (sold - mu),
                    "It looks as if today's error still holds the effect of today's temperature.",
                ),
                Slip(
                    "todays_regressor",
                    mu + beta * today + fading * error,
                    "It looks as if you kept today's temperature. Each forecast needs its own day's.",
                ),
                Slip(
                    "fades_once",
                    line + phi * error,
                    "The first is right. It looks as if the error did not shrink again on the second day.",
                ),
                Slip(
                    "fades_at_once",
                    line + [phi * error, 0],
                    "The first is right. It looks as if the error was gone by the second day, as an MA(1)'s would be.",
                ),
                Slip(
                    "error_reversed",
                    line - fading * error,
                    "It looks as if today's error has the wrong sign.",
                ),
            ],
            decimals=1,
        ),
        model=rf"$Y_t = {mu} + {beta} x_t + u_t, \qquad u_t = {phi} u_{{t-1}} + Z_t$",
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "`SARIMAX` puts its trend inside the recursion. Write down the equation that it has fitted.",
        "If the mean rises by the same amount b each year, the equation says that b = `drift` + φ₁b + φ₂b.",
    ),
    moral="Beside a lagged Y, a coefficient is only the first step. Divide it by φ(1) for the long-run effect.",
    lesson="16_regression#A lagged Y is another model",
)
def slope_behind_the_drift(draws: Draws) -> Problem:
    drift, phi1, phi2 = draws.signed(0.4, 1.5), draws.number(0.5, 1.1), draws.signed(0.15, 0.4)
    draws.require(0.395 < phi1 + phi2 < 0.855 and abs(phi1 - 1) > 0.045)
    return Problem(
        {"drift": drift, "phi": [phi1, phi2]},
        Number(
            drift / (1 - phi1 - phi2),
            [
                Slip(
                    "trend_as_in_arima",
                    drift,
                    "This looks like the coefficient itself. That is the slope in `ARIMA`, but `SARIMAX` feeds it back.",
                ),
                Slip(
                    "first_lag_only", drift / (1 - phi1), "It looks as if only φ₁ feeds back. Both lags do."
                ),
                Slip(
                    "multiplied",
                    drift * (1 - phi1 - phi2),
                    "It looks as if you multiplied by φ(1). That leads from a slope to the coefficient.",
                ),
                Slip(
                    "plus_phi",
                    drift / (1 + phi1 + phi2),
                    "It looks as if you divided by 1 + φ₁ + φ₂. The AR polynomial has minus signs.",
                ),
                Slip(
                    "second_sign",
                    drift / (1 - phi1 + phi2),
                    "It looks as if φ₂ has the wrong sign in φ(1).",
                ),
                Slip(
                    "one_round",
                    drift * (1 + phi1 + phi2),
                    "This looks like one round of feedback. What is fed back is fed back again.",
                ),
            ],
        ),
    )


def _left_by(y: Array, *columns: Array) -> Array:
    design = np.column_stack([np.ones(len(y)), *columns])
    return y - design @ np.linalg.lstsq(design, y)[0]


def _left_by_best_step(y: Array) -> Array:
    n, before = len(y), np.arange(1, len(y))
    explained = np.cumsum(y - y.mean())[:-1] ** 2 / (before * (n - before))
    return _left_by(y, np.arange(n) > explained.argmax())


@exercise(
    points=2,
    task="plot",
    hints=(
        "Three of the correlograms look alike, so go by the series. What would be left if you took out a step, or a line?",
        "About a step or a line, white noise jumps from side to side. True memory makes slow swings about any such shape.",
    ),
    moral="A step, a trend and true memory all give a slow decay. Look at the series before its correlogram.",
    lesson="16_regression#Steps, pulses and outliers",
)
def memory_or_its_doubles(draws: Draws) -> Problem:
    time = np.arange(120.0)
    looks = {
        "step": "Series {} jumps once, and is ragged about a flat level on each side. A level shift passes for memory in an ACF.",
        "memory": "Series {} makes slow swings both ways, and no one jump accounts for them.",
        "trend": "Series {} is ragged about a steady slope, which gives an ACF a slow decay too.",
        "pulse": "Series {} has one odd value, and then returns at once to its old level.",
    }
    made = {
        "step": draws.normals(120) + draws.signed(3, 4) * (time >= draws.integer(40, 80)),
        "memory": draws.path(ARMA(0.88), 120),
        "trend": draws.normals(120) + draws.signed(0.05, 0.06, 3) * time,
        "pulse": draws.normals(120) + draws.signed(7, 9) * (time == draws.integer(20, 100)),
    }
    for left in _left_by_best_step(made["memory"]), _left_by(made["memory"], time):
        draws.require(sample_acf(left, 1)[1] > 0.75)
    for kind, sign in ("step", 1), ("trend", -1):
        stepped, lined = _left_by_best_step(made[kind]), _left_by(made[kind], time)
        draws.require(sign * np.log(lined.var() / stepped.var()) > 0.25)
    kinds = dict(zip("ABCD", draws.shuffled(list(looks))))
    records = {
        letter: (50 + 5 * (made[kind] - made[kind].mean()) / made[kind].std()).round(2)
        for letter, kind in kinds.items()
    }
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    letters = {kind: letter for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(memory=Choice(letters["memory"], reasons), step=Choice(letters["step"], reasons)),
        data={"records": records},
    )


def _line(y: Array, x: Array, lost: int = 2) -> tuple[float, float, float]:
    """The intercept, the slope, and its standard error when `lost` degrees of freedom are taken off."""
    slope, intercept = np.polyfit(x, y, 1)
    squares = np.sum((y - intercept - slope * x) ** 2)
    return intercept, slope, np.sqrt(squares / (len(y) - lost) / (len(x) * x.var()))


def _whiten(values: Array, phi: float) -> Array:
    return values[1:] - phi * values[:-1]


def _whitened_fit(y: Array, x: Array, phi: float, lost: int = 2) -> tuple[float, float, float]:
    intercept, slope, se = _line(_whiten(y, phi), _whiten(x, phi), lost)
    return intercept / (1 - phi), slope, se


@exercise(
    points=3,
    task="function",
    hints=(
        "Form `y[1:] - phi * y[:-1]`, and the same for x. Then it is an ordinary regression with a constant.",
        "The whitened equation's constant is not μ. For the standard error, divide the error variance by Sₓₓ of the new x.",
    ),
    moral="Whitening leaves β as it was, multiplies μ by 1 − φ, and makes the usual standard error right.",
    lesson="16_regression#Whitening both sides",
)
def whiten_and_regress(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        found: list[dict[str, object]] = []
        for x, phi in (
            (np.array([0.0, 0, 0, 1, 1, 1]), draws.number(0.5, 0.8, 1)),
            (np.arange(12.0), draws.number(-0.7, -0.3, 1)),
            (draws.normals(30, 2).round(1), draws.number(0.6, 0.9, 1)),
        ):
            y = draws.integer(10, 30) + draws.signed(2, 5, 1) * x + draws.path(ARMA(phi, sigma=2), len(x))
            found.append({"y": y.round(1), "x": x, "phi": phi})
        return found

    def only_y(y: Array, x: Array, phi: float) -> tuple[float, float, float]:
        intercept, slope, se = _line(_whiten(y, phi), x[1:])
        return intercept / (1 - phi), slope, se

    slips = [
        Slip(
            "not_whitened", lambda y, x, phi: _line(y, x), "This looks like least squares with no whitening."
        ),
        Slip("only_y", only_y, "It looks as if only y was whitened. The regressor needs the same treatment."),
        Slip(
            "intercept_for_mean",
            lambda y, x, phi: _line(_whiten(y, phi), _whiten(x, phi)),
            "The slope and its standard error are right. The first entry looks like the whitened equation's constant, not μ.",
        ),
        Slip(
            "plus_phi",
            lambda y, x, phi: _whitened_fit(y, x, -phi),
            "It looks as if you added φ times the last value. Whitening subtracts it.",
        ),
        Slip(
            "rows_before_whitening",
            lambda y, x, phi: _whitened_fit(y, x, phi, 1),
            "Only the standard error is out. It looks as if you divided by n − 2, but whitening has lost a row.",
        ),
        Slip(
            "no_degrees_lost",
            lambda y, x, phi: _whitened_fit(y, x, phi, 0),
            "Only the standard error is out. It looks as if you divided by the number of rows, without taking off 2.",
        ),
    ]
    return Problem({}, Function(_whitened_fit, cases, slips))


def _share_as_large(observed: Array, simulated: Array) -> float:
    return float(np.mean(abs(simulated).max(axis=1) >= abs(observed).max()))


@exercise(
    points=2,
    task="bug",
    hints=(
        "The real series was allowed to pick its best date. Were the simulated ones? And which way may a step go?",
        "Reduce every series, real or simulated, to one number in the same way: its largest ratio in size, over all dates.",
    ),
    moral="Whatever search was made on the data must be made on each simulated series too.",
    lesson="16_regression#A date chosen from the data",
)
def mend_the_break_test(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, Array]]:
        found = []
        for series, dates, sign in (8, 3, 1), (200, 12, -1), (300, 20, 1):
            observed = draws.normals(dates, 0.5).clip(-1.2, 1.2).round(2)
            observed[draws.integer(0, dates - 1)] = sign * (draws.number(1.8, 2.3) + 0.005)
            simulated = draws.normals(series * dates).reshape(series, dates).round(2)
            found.append({"observed": observed.round(3), "simulated": simulated})
        return found

    slips = [
        Slip(
            "unmended",
            lambda observed, simulated: np.mean(simulated[:, observed.argmax()] >= observed.max()),
            "It looks as if the simulated series are still tried at one date, and only for a rise.",
        ),
        Slip(
            "chosen_date",
            lambda observed, simulated: np.mean(
                abs(simulated[:, abs(observed).argmax()]) >= abs(observed).max()
            ),
            "It looks as if the simulated series are tried only at the date that suited the data. That flatters the test.",
        ),
        Slip(
            "rises_only",
            lambda observed, simulated: np.mean(simulated.max(axis=1) >= observed.max()),
            "Each series now has its own search, but it looks as if a step down is never noticed.",
        ),
        Slip(
            "simulated_rises_only",
            lambda observed, simulated: np.mean(simulated.max(axis=1) >= abs(observed).max()),
            "It looks as if a step down counts in the real series, but not in the simulated ones.",
        ),
        Slip(
            "observed_rises_only",
            lambda observed, simulated: np.mean(abs(simulated).max(axis=1) >= observed.max()),
            "It looks as if a step down counts in the simulated series, but not in the real one.",
        ),
        Slip(
            "wrong_axis",
            lambda observed, simulated: _share_as_large(observed, simulated.T),
            "It looks as if you took the best series for each date. Take the best date for each series.",
        ),
        Slip(
            "all_dates_pooled",
            lambda observed, simulated: np.mean(abs(simulated) >= abs(observed).max()),
            "This looks like a share of all the ratios. Each series counts once, by its best date.",
        ),
    ]
    return Problem({}, Function(_share_as_large, cases, slips))


def _on_grid(y: Array, columns: list[Array], phis: Array = GRID) -> tuple[float, float, float]:
    """The first column's coefficient, its standard error and φ, at the likeliest of `phis`, beside a constant."""
    data = np.column_stack([*columns, np.ones(len(y)), y - y.mean()])
    cross, phi = data[1:].T @ data[:-1], phis[:, None, None]
    products = data.T @ data - phi * (cross + cross.T) + phi**2 * (data[1:-1].T @ data[1:-1])
    beta = np.linalg.solve(products[:, :-1, :-1], products[:, :-1, -1:])[..., 0]
    squares = products[:, -1, -1] - (beta * products[:, -1, :-1]).sum(axis=1)
    best = np.argmin(len(y) * np.log(squares) - np.log(1 - phis**2))
    variance = squares[best] / (len(y) - beta.shape[1]) * np.linalg.inv(products[best, :-1, :-1])[0, 0]
    return beta[best, 0], np.sqrt(variance), phis[best]


@exercise(
    points=3,
    task="data",
    hints=(
        "You need five columns: `visits.index >= start`, and a sine and a cosine of 2πkt/52 for k = 1 and k = 2.",
        "Pass them to `al.fit` as `exog`, with the order (1, 0, 0), and read `params` and `stderr`.",
    ),
    moral="Put the step, the season and the memory in one model. Whichever is left out distorts the others.",
    lesson="16_regression#Fourier terms for long seasons",
)
def free_entry(draws: Draws) -> Problem:
    week, start = np.arange(WEEKS), draws.integer(60, 100)
    step, sigma = (week >= start).astype(float), draws.integer(15, 40)
    harmonics = [wave(2 * np.pi * k * week / YEAR) for k in (1, 2, 3) for wave in (np.sin, np.cos)]
    waves = harmonics[:4]
    season = sum(draws.signed(1, 2.5) * wave for wave in waves)
    errors = draws.path(ARMA(draws.number(0.4, 0.75)), WEEKS)
    y = (900 + sigma * (draws.number(3, 6) * step + season + errors)).round()

    right, plain = _on_grid(y, [step, *waves]), _on_grid(y, [step, *waves], np.zeros(1))
    draws.require(right[2] > 0.3 and plain[1] < right[1] and abs(plain[0] - right[0]) > 0.6)
    three = _on_grid(y, [step, *harmonics])
    draws.require(abs(three[0] - right[0]) > 0.5)
    early = _on_grid(y, [(week >= start - 1).astype(float), *waves])
    late, no_season = _on_grid(y, [(week > start).astype(float), *waves]), _on_grid(y, [step])
    one_harmonic, no_step = _on_grid(y, [step, *waves[:2]]), _on_grid(y, waves)
    draws.require(all(abs(each[0] - right[0]) > 0.6 for each in (early, late, no_season, one_harmonic)))
    draws.require(all(each[2] - right[2] > 0.03 for each in (no_season, one_harmonic, no_step)))
    draws.require(
        all(abs(each[1] - right[1]) > 0.1 * right[1] + 0.3 for each in (plain, no_season, one_harmonic))
    )
    fitted = fit(y, (1, 0, 0), starts=1, exog=np.column_stack([step, *waves]))

    def seasons(place: int) -> list[Slip]:
        return [
            Slip("no_season", no_season[place], "This looks like a fit with no Fourier terms."),
            Slip(
                "one_harmonic",
                one_harmonic[place],
                "This looks like a fit with one harmonic. Two make four columns.",
            ),
        ]

    def picture(effect: float) -> str:
        ax = plot.series(_left_by(y - effect * step, *waves), ylabel="visits", title="What your step leaves")
        ax.axvline(start, color=plot.GUIDE, linestyle="--")
        ax.set_xlabel("week")
        return "The visits, less your step and a fitted season. A step that is far out leaves a jump at the dashed line."

    return Problem(
        {"start": start},
        Parts(
            effect=Number(
                fitted.params["x1"],
                [
                    Slip("least_squares", plain[0], "This looks like the estimate with uncorrelated errors."),
                    Slip(
                        "step_late",
                        late[0],
                        "It looks as if your step begins a week late. It is already 1 in week `start`.",
                    ),
                    Slip(
                        "step_early",
                        early[0],
                        "It looks as if your step begins a week early. The weeks count from 0.",
                    ),
                    Slip(
                        "three_harmonics",
                        three[0],
                        "This looks like a fit with three harmonics. Two make four columns.",
                    ),
                    *seasons(0),
                ],
                decimals=1,
                tolerance=0.2,
                fitted=True,
            ),
            se=Number(
                fitted.stderr["x1"],
                [
                    Slip(
                        "least_squares",
                        plain[1],
                        "This looks like the standard error that assumes uncorrelated errors.",
                    ),
                    *seasons(1),
                ],
                decimals=1,
                tolerance=0.15,
                fitted=True,
            ),
            phi=Number(
                fitted.params["ar1"],
                [
                    Slip(
                        "shift_as_memory",
                        no_step[2],
                        "This looks like a fit with no step, in which the level shift passes for memory.",
                    ),
                    *seasons(2),
                ],
                fitted=True,
            ),
        ),
        data={"visits": pd.Series(y, name="visits").rename_axis("week")},
        picture=picture,
    )


def _variance_ratio(phi: float, a: float) -> float:
    return (1 - phi**2) * (1 - a * phi) / ((1 + phi**2 - 2 * a * phi) * (1 + a * phi))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "In the double sum for least squares, collect the pairs that are h apart. Their weights' products add up to about ρₓ(h) / Sₓₓ.",
        "After whitening, the usual formula holds, with the shocks' variance on top. Below is n times the variance of xₜ − φxₜ₋₁.",
    ),
    moral="Whitening can sharpen the slope a great deal. For a very slow regressor, it mainly mends the standard error.",
    lesson="16_regression#Whitening both sides",
)
def worth_of_whitening(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        return [
            {"phi": draws.number(0.6, 0.9, 1), "a": draws.number(0.2, 0.5, 1)},
            {"phi": draws.number(0.3, 0.6, 1), "a": draws.number(0.7, 0.9, 1)},
            {"phi": draws.number(-0.8, -0.4, 1), "a": draws.number(0.3, 0.9, 1)},
            {"phi": draws.number(0.4, 0.8, 1), "a": draws.number(-0.7, -0.3, 1)},
            {"phi": draws.number(0.4, 0.8, 1), "a": 0.0},
        ]

    slips = [
        Slip(
            "usual_variance",
            lambda phi, a: (1 - phi**2) / (1 + phi**2 - 2 * a * phi),
            "It looks as if you gave least squares the variance that it reports, and not the one that it has.",
        ),
        Slip(
            "factor_for_a_trend",
            lambda phi, a: (1 - phi) ** 2 / (1 + phi**2 - 2 * a * phi),
            "It looks as if you used (1 + φ) / (1 − φ). That needs nearby weights to be equal, and here they depend on a.",
        ),
        Slip(
            "shocks_for_errors",
            lambda phi, a: _variance_ratio(phi, a) / (1 - phi**2),
            "It looks as if the errors and their shocks were given the same variance.",
        ),
        Slip(
            "regressor_not_whitened",
            lambda phi, a: (1 - phi**2) * (1 - a * phi) / (1 + a * phi),
            "It looks as if the regressor kept its variance. Whitening changes that too.",
        ),
        Slip(
            "no_cross_term",
            lambda phi, a: (1 - phi**2) * (1 - a * phi) / ((1 + phi**2) * (1 + a * phi)),
            "It looks as if the variance of the whitened regressor lacks the covariance of its two terms.",
        ),
        Slip(
            "one_side",
            lambda phi, a: _variance_ratio(phi, a) * (1 + a * phi),
            "It looks as if the double sum has each lag once. Every pair of times comes in both orders.",
        ),
        Slip(
            "upside_down",
            lambda phi, a: 1 / _variance_ratio(phi, a),
            "This looks like the ratio upside down. The whitened slope's variance goes on top.",
        ),
    ]
    return Problem({}, Function(_variance_ratio, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Write every value as the first value plus the changes since. In which change does β appear?",
        "Any weighted sum of the values is a weighted sum of the first value and the changes, and those are uncorrelated.",
    ),
    moral="With a unit root, all that can be known of a step is in the one change where it happens.",
    lesson="16_regression#Spurious regression",
)
def waiting_does_not_help(draws: Draws) -> Problem:
    return Problem({}, Written())
