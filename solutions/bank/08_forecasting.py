"""Set 08: forecasting."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from armalab import ARMA, fit
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Judgement,
    Number,
    Parts,
    Problem,
    Slip,
    exercise,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write the equation for tomorrow, and put 0 for its shock. Then do the same for the day after.",
        "In the second equation φ₁ multiplies your forecast for tomorrow, and φ₂ multiplies `today`.",
    ),
    moral="Run the equation forward, with 0 for each future shock and a forecast for each future value.",
)
def solar_farm_forecast(draws: Draws) -> Problem:
    c, phi1, phi2 = draws.number(4, 12, 1), draws.number(0.4, 0.65), draws.number(0.1, 0.3)
    yesterday, today = (round(c / (1 - phi1 - phi2) * draws.number(0.6, 1.4), 1) for _ in range(2))

    def run(c: float, older: float, newer: float) -> list[float]:
        first = c + phi1 * newer + phi2 * older
        return [first, c + phi1 * first + phi2 * newer]

    first, second = run(c, yesterday, today)
    return Problem(
        {"c": c, "phi": [phi1, phi2], "yesterday": yesterday, "today": today},
        Number(
            [first, second],
            [
                Slip(
                    "lags_swapped",
                    [(swapped := c + phi1 * yesterday + phi2 * today), c + phi1 * today + phi2 * swapped],
                    "The lags have changed places: φ₁ multiplies the more recent value.",
                ),
                Slip(
                    "days_swapped",
                    run(c, today, yesterday),
                    "The two days have changed places: φ₁ multiplies `today` in the first forecast.",
                ),
                Slip(
                    "intercept_as_mean",
                    run(c * (1 - phi1 - phi2), yesterday, today),
                    "You treated c as the mean. It is the intercept, so nothing is subtracted from the values.",
                ),
                Slip("no_intercept", run(0, yesterday, today), "The intercept is missing from both days."),
                Slip(
                    "stale_lag",
                    [first, c + phi1 * first + phi2 * yesterday],
                    "The first is right. For the second, both lags move on by a day.",
                ),
            ],
            tolerance=0.015,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The last shock is the error of the last one-step forecast: what happened minus what was expected.",
        "Work with departures from μ. θ enters the first forecast only; each later departure is φ times the one before.",
    ),
    moral="The last shock is the last one-step error, and it enters only the first q forecast equations.",
)
def forecast_from_last_shock(draws: Draws) -> Problem:
    mu, phi, theta = draws.integer(40, 90), draws.number(0.5, 0.9, 1), draws.signed(0.2, 0.45)
    gap, shock = draws.signed(3, 9, 1), draws.signed(1.5, 4, 1)

    def run(carried: float) -> Array:
        return mu + (phi * gap + carried) * phi ** np.arange(3)

    return Problem(
        {
            "mu": mu,
            "phi": phi,
            "theta": theta,
            "expected": round(mu + gap - shock, 1),
            "observed": round(mu + gap, 1),
        },
        Number(
            run(theta * shock),
            [
                Slip("no_shock", run(0), "You put 0 for this week's shock. It has happened, so work it out."),
                Slip(
                    "shock_sign",
                    run(-theta * shock),
                    "The θ term has the wrong sign. A shock is observed minus expected, and θ times it is added.",
                ),
                Slip(
                    "departure_as_shock",
                    run(theta * gap),
                    "You took the departure from μ for the shock. The shock is only the part that was not expected.",
                ),
                Slip(
                    "shock_reused",
                    run(0) + theta * shock * np.cumsum(phi ** np.arange(3)),
                    "The first is right. After that, the shock that θ multiplies lies in the future.",
                ),
            ],
            tolerance=0.015,
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Three shocks are still to come. Find the weight with which each one reaches the value three steps ahead.",
        "ψ₁ = φ + θ and ψ₂ = φψ₁. The error's variance is σ² times the sum of the squared weights, ψ₀ = 1 included.",
    ),
    moral="The h-step error is made of h future shocks, weighted by ψ₀ to ψ_(h−1).",
)
def three_step_interval(draws: Draws) -> Problem:
    phi, theta = draws.number(0.6, 0.9, 1), draws.number(0.2, 0.7, 1)
    sigma2, forecast = draws.number(1.5, 6, 1), draws.number(20, 60, 1)
    psi, sigma = ARMA(phi, theta).psi(3), np.sqrt(sigma2)
    se = sigma * np.linalg.norm(psi[:3])
    wrong = [
        ("one_step", sigma, "That uses σ alone, which is the standard error one step ahead."),
        ("variance", se**2, "That uses the variance of the error. Take its square root."),
        ("sigma_squared", sigma * se, "`sigma2` is σ², so it belongs under the square root."),
        ("weight_too_many", sigma * np.linalg.norm(psi), "ψ₃ belongs to a shock that is already known."),
        (
            "weight_too_few",
            sigma * np.linalg.norm(psi[:2]),
            "That counts two future shocks, and there are three.",
        ),
        ("no_newest_shock", sigma * np.linalg.norm(psi[1:3]), "The newest shock, with ψ₀ = 1, is missing."),
        (
            "no_theta",
            sigma * np.linalg.norm(ARMA(phi).psi(2)),
            "Those ψ-weights are an AR(1)'s: θ is missing.",
        ),
    ]
    z = ndtri(0.975)
    return Problem(
        {"phi": phi, "theta": theta, "sigma2": sigma2, "forecast": forecast},
        Parts(
            se=Number(se, [Slip(*slip) for slip in wrong], tolerance=0.025),
            upper=Number(
                forecast + z * se,
                [
                    *(Slip(name, forecast + z * value, why) for name, value, why in wrong),
                    Slip("one_se", forecast + se, "One standard error each way covers only 68%."),
                    Slip("lower_end", forecast - z * se, "That is the lower end."),
                ],
                tolerance=0.05,
            ),
        ),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Without an AR part, nothing carries a forecast on once the known shocks have left the equation.",
        "Find the fan whose forecast lands exactly on the mean and stays there. Count the forecasts before it lands.",
    ),
    moral="An MA(q) knows something about the next q values, and nothing about any after them.",
)
def whose_forecast_fan(draws: Draws) -> Problem:
    q, radius = draws.integer(2, 5), draws.number(0.85, 0.92)
    processes = {
        "MA": ARMA(theta=draws.number(0.85, 0.95) - 0.08 * np.arange(q)),
        "decay": ARMA(draws.number(0.75, 0.87)),
        "wave": ARMA([2 * radius * np.cos(draws.number(0.8, 1.2)), -(radius**2)]),
    }
    looks = {
        "MA": "",
        "decay": "In {} the forecast closes the same share of its gap at every step, which takes an AR part.",
        "wave": "In {} the forecast is a damped wave that goes on and on, which takes complex AR roots.",
    }
    kinds = dict(zip("ABC", draws.shuffled(list(processes))))
    fans = {}
    for letter, kind in kinds.items():
        psi = processes[kind].psi(10)
        mean, reach = draws.signed(2.5, 3.5) * psi[1:], 1.96 * np.sqrt(np.cumsum(psi[:-1] ** 2))
        columns = {"mean": mean, "lower": mean - reach, "upper": mean + reach}
        fans[letter] = pd.DataFrame(columns, index=range(1, 11)).round(3) + 0.0
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(
            letter=Choice(next(letter for letter in kinds if kinds[letter] == "MA"), reasons),
            order=Judgement(
                [q],
                {
                    q + 1: "At that horizon the forecast is already the mean: no known shock reaches it.",
                    q - 1: "One step beyond that, a known shock still holds the forecast off the mean.",
                },
                "Find the last horizon at which a known shock still moves the forecast.",
            ),
        ),
        data={"fans": fans},
    )


@exercise(
    points=2,
    task="concept",
    hints=(
        "So far ahead the past is no help. The outcome has the mean and the variance of the process itself.",
        "An AR(1) has γ(0) = σ²/(1 − φ²). What is the variance of the difference of two independent such values?",
    ),
    moral="A forecast that flattens is right: lifelike wiggles in the wrong places double the squared error.",
)
def price_of_wiggles(draws: Draws) -> Problem:
    phi, sigma = draws.number(0.5, 0.85), draws.number(1.5, 5, 1)
    variance = ARMA(phi, sigma=sigma).variance
    reach = 0.05 + 0.02 * variance  # allows for φ² rounded to two places
    return Problem(
        {"phi": phi, "sigma": sigma},
        Parts(
            flat=Number(
                variance,
                [
                    Slip(
                        "one_step", sigma**2, "That is for one step ahead. By now many shocks have piled up."
                    ),
                    Slip("root", np.sqrt(variance), "That is the standard error. Give its square."),
                    Slip(
                        "phi_unsquared",
                        sigma**2 / (1 - phi),
                        "Variances add with the squares of the weights.",
                    ),
                    Slip("sigma_unsquared", variance / sigma, "`sigma` is a standard deviation: square it."),
                ],
                decimals=1,
                tolerance=reach,
            ),
            lifelike=Number(
                2 * variance,
                [
                    Slip(
                        "perfect",
                        0.0,
                        "The simulated path has its own shocks, so its wiggles come at other times.",
                    ),
                    Slip(
                        "as_good",
                        variance,
                        "That counts the outcome's wiggles. The simulated path strays too.",
                    ),
                    Slip(
                        "errors_added",
                        4 * variance,
                        "Independent errors add their variances, not their sizes.",
                    ),
                    Slip(
                        "one_step",
                        2 * sigma**2,
                        "That is for one step ahead. Both paths have strayed further by now.",
                    ),
                ],
                decimals=1,
                tolerance=2 * reach,
            ),
        ),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The exponential keeps values in order, so it carries over anything defined by order. It does not carry over averages.",
        "The mean needs half the variance of the log added first. For the interval, find its end in logs and then convert.",
    ),
    moral="Exponentiating carries over the median and the interval; the mean is larger by the factor exp(s²/2).",
)
def undo_the_log_forecast(draws: Draws) -> Problem:
    m, s = draws.number(4, 5.5), draws.number(0.4, 0.85)
    median, mean = np.exp(m), np.exp(m + s**2 / 2)
    in_logs = "That is still on the log scale."
    return Problem(
        {"m": m, "s": s},
        Parts(
            median=Number(
                median,
                [
                    Slip("in_logs", m, in_logs),
                    Slip("mean", mean, "That is the mean, which the few very large outcomes pull up."),
                    Slip("base_ten", 10**m, "The log is the natural one, so undo it with `np.exp`."),
                ],
                decimals=0,
            ),
            mean=Number(
                mean,
                [
                    Slip("median", median, "Undoing the log gives the median. The mean is larger."),
                    Slip(
                        "unsquared", np.exp(m + s / 2), "The correction uses the variance, and s is its root."
                    ),
                    Slip("unhalved", np.exp(m + s**2), "The correction is only half the variance."),
                ],
                decimals=0,
            ),
            upper=Number(
                np.exp(m + 1.96 * s),
                [
                    Slip("in_logs", m + 1.96 * s, in_logs),
                    Slip(
                        "converted_apart",
                        median + 1.96 * np.exp(s),
                        "You converted m and s separately. Find the end in logs, and convert that.",
                    ),
                    Slip(
                        "corrected",
                        mean * np.exp(1.96 * s),
                        "The ends of an interval need no correction: only the mean does.",
                    ),
                ],
                decimals=0,
            ),
        ),
    )


def _run_on(phi: Array, theta: Array, x: Array, z: Array, steps: int, hold_shock: bool = False) -> Array:
    values, shocks = list(x), list(z)
    for _ in range(steps):
        values.append(phi @ values[::-1][: len(phi)] + theta @ shocks[::-1][: len(theta)])
        if not hold_shock:
            shocks.append(0.0)
    return np.array(values[len(x) :])


@exercise(
    points=3,
    task="function",
    hints=(
        "Copy `x` and `z` into lists. At each step work out one forecast, and make both lists one longer.",
        "`phi[0]` multiplies the last entry of the values, and `theta[0]` the last of the shocks. A future shock is 0.",
    ),
    moral="A forecast is the ARMA machine run on with no new shocks.",
)
def write_the_forecaster(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        sizes = [
            (1, 0, 1, 2),
            (0, 1, 2, 2),
            (1, 1, 2, 3),
            (2, 0, 3, 3),
            (0, 2, 3, 4),
            (3, 2, 6, 1),
            (2, 3, 6, 8),
        ]
        return [
            {
                "phi": np.array([draws.signed(0.1, 0.8 / p) for _ in range(p)]),
                "theta": np.array([draws.signed(0.1, 0.9 / q) for _ in range(q)]),
                "x": np.array([draws.signed(0.5, 3, 1) for _ in range(n)]),
                "z": np.array([draws.signed(0.5, 2, 1) for _ in range(n)]),
                "steps": steps,
            }
            for p, q, n, steps in [*sizes, (0, 0, 6, 2)]
        ]

    return Problem(
        {},
        Function(
            _run_on,
            cases,
            [
                Slip(
                    "no_past_shocks",
                    lambda phi, theta, x, z, steps: _run_on(phi, theta, x, 0 * z, steps),
                    "The past shocks are ignored. Only future shocks are replaced by 0.",
                ),
                Slip(
                    "shocks_never_age",
                    partial(_run_on, hold_shock=True),
                    "The same shocks are used at every step. Each step should add a new shock of 0.",
                ),
                Slip(
                    "reversed_lags",
                    lambda phi, theta, x, z, steps: _run_on(phi[::-1], theta[::-1], x, z, steps),
                    "The lags run backwards: the first coefficient belongs to the latest value.",
                ),
                Slip(
                    "with_the_past",
                    lambda phi, theta, x, z, steps: np.append(x, _run_on(phi, theta, x, z, steps)),
                    "Return the forecasts alone, without the past.",
                ),
            ],
        ),
    )


def _from_origin(y: Array, n: int, mu: float, phi: float) -> Array:
    return mu + (y[n - 1] - mu) * phi ** np.arange(1, len(y) - n + 1)


@exercise(
    points=2,
    task="bug",
    hints=(
        "Change a value in `y[n:]` and call the function again. Should a real forecast notice?",
        "Only the first forecast may use an observed value, the last of `y[:n]`. Each later one builds on the one before.",
    ),
    moral="A prediction that is handed each true value in turn is a one-step prediction, however long its curve.",
)
def forecast_that_peeks(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "y": np.array([10 + draws.signed(1, 4, 1) for _ in range(length)]).round(1),
                "n": n,
                "mu": 10.0,
                "phi": draws.signed(0.5, 0.9, 1),
            }
            for length, n in [(4, 2), (5, 1), (6, 5), (9, 4), (20, 12)]
        ]

    return Problem(
        {},
        Function(
            _from_origin,
            cases,
            [
                Slip(
                    "in_sample",
                    lambda y, n, mu, phi: mu + phi * (y[n - 1 : -1] - mu),
                    "These are one-step predictions: after the first, each uses a value from beyond the origin.",
                ),
                Slip(
                    "origin_too_late",
                    lambda y, n, mu, phi: _from_origin(y[1:].tolist() + [0.0], n, mu, phi),
                    "You start from `y[n]`, which is the first value that is not yet known.",
                ),
                Slip(
                    "never_decays",
                    lambda y, n, mu, phi: np.full(len(y) - n, mu + phi * (y[n - 1] - mu)),
                    "Nothing peeks now, but every horizon gets the one-step forecast.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "The analyst's numbers decide where the interval lies. The true ones decide where the outcome falls.",
        "Each set of numbers gives a mean μ + φ²(x − μ) and a standard error σ√(1 + φ²). Use `norm.cdf` at both ends.",
    ),
    moral="Errors in the estimates put an interval in the wrong place and give it the wrong width.",
)
def coverage_with_estimates(draws: Draws) -> Problem:
    phi, sigma, last = draws.number(0.75, 0.9), draws.number(1.5, 3, 1), draws.signed(2, 6, 1)
    phi_hat, sigma_hat = round(phi - draws.number(0.1, 0.3), 2), round(sigma * draws.number(0.7, 0.95), 1)
    mu_hat = draws.signed(0.5, 3, 1)
    centre, se = mu_hat + phi_hat**2 * (last - mu_hat), sigma_hat * np.hypot(1, phi_hat)
    true_centre, true_se = phi**2 * last, sigma * np.hypot(1, phi)

    def covered(offset: float, se: float, true_se: float) -> float:
        return float(ndtr((offset + 1.96 * se) / true_se) - ndtr((offset - 1.96 * se) / true_se))

    answer = covered(centre - true_centre, se, true_se)
    return Problem(
        {
            "phi": phi,
            "sigma": sigma,
            "mu_hat": mu_hat,
            "phi_hat": phi_hat,
            "sigma_hat": sigma_hat,
            "last": last,
        },
        Number(
            answer,
            [
                Slip(
                    "promised", 0.95, "That is the promise, which holds only if the estimates are the truth."
                ),
                Slip(
                    "same_centre",
                    covered(0, se, true_se),
                    "You allowed for the wrong width. The interval is also centred in the wrong place.",
                ),
                Slip(
                    "estimated_spread",
                    covered(centre - true_centre, se, se),
                    "You allowed for the wrong centre. The outcome also has the true standard error, not the analyst's.",
                ),
                Slip(
                    "one_step_se",
                    covered(centre - true_centre, sigma_hat, sigma),
                    "You used the standard errors for one step ahead. Two shocks are still to come.",
                ),
                Slip("percent", 100 * answer, "Give a probability between 0 and 1, not a percentage."),
            ],
            decimals=3,
            tolerance=0.004,
        ),
    )


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit the order (2, 0, 0), ask for four forecasts, and read the last row of the table.",
        "A level with a 10% chance of falling below it is the lower end of an interval with 10% in each tail.",
    ),
    moral="A decision usually needs one end of an interval, at a level that suits the risk, more than the forecast itself.",
)
def reservoir_in_four_weeks(draws: Draws) -> Problem:
    process = ARMA([draws.number(1.0, 1.2), draws.number(-0.4, -0.3)], mean=draws.number(30, 60), sigma=1.0)
    y = draws.path(process, 200, 2)

    # Least squares stands in for the fit, so that no optimiser decides a redraw.
    x = y - y.mean()
    phi = np.linalg.lstsq(np.column_stack([x[1:-1], x[:-2]]), x[2:])[0]
    ahead = _run_on(phi, np.empty(0), x, x, 4)
    draws.require(np.diff(np.sort([0, ahead[0], ahead[3], phi @ x[[-2, -3]]])).min() > 0.3)

    model = fit(y, (2, 0, 0), starts=1)
    table = model.forecast(4)
    mean, se, z = table["mean"].to_numpy(), table["se"].to_numpy(), ndtri(0.9)

    # The conditional likelihood, which statsmodels' AutoReg maximises, gives a regression with an intercept.
    (c, *slopes), squares = np.linalg.lstsq(np.column_stack([np.ones(198), y[1:-1], y[:-2]]), y[2:])[:2]
    mu = c / (1 - sum(slopes))
    other_mean = mu + _run_on(np.array(slopes), np.empty(0), y - mu, x, 4)[3]
    other_se = np.sqrt(squares[0] / 198) * np.linalg.norm(ARMA(slopes).psi(3))
    return Problem(
        {},
        Parts(
            expected=Number(
                mean[3],
                [
                    Slip("one_step", mean[0], "That is next week's forecast. Read the fourth row."),
                    Slip(
                        "mean",
                        model.process.mean,
                        "That is the mean, which the forecast has not yet reached.",
                    ),
                    Slip(
                        "in_sample",
                        y[-1] - model.residuals.iloc[-1],
                        "That is the in-sample prediction of the last week in the data, not a forecast.",
                    ),
                ],
                tolerance=0.03,
                also=[other_mean],
                fitted=True,
            ),
            floor=Number(
                mean[3] - z * se[3],
                [
                    Slip("level_95", table["lower"].iloc[3], "A 95% interval leaves only 2.5% below it."),
                    Slip(
                        "level_90", mean[3] - ndtri(0.95) * se[3], "A 90% interval leaves only 5% below it."
                    ),
                    Slip(
                        "one_step_se", mean[3] - z * se[0], "You used σ, the standard error one week ahead."
                    ),
                    Slip("upper_end", mean[3] + z * se[3], "That is the upper end."),
                ],
                tolerance=0.03,
                also=[other_mean - z * other_se],
                fitted=True,
            ),
        ),
        data={"depth": pd.Series(y, name="depth").rename_axis("week")},
    )
