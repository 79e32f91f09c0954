"""The numbers, answers, hints and slips of the exercises in mine.ipynb.

Each function is one exercise, and its name is the NAME in hw.NAME. Take every random number from `draws`, which
follows from the student's ID. Edit, copy or delete any of them, together with its section in the notebook.
"""

import numpy as np

import armalab as al
from armalab.exercises import (
    Choice,
    Draws,
    Function,
    Judgement,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
    exercise,
)


@exercise(
    points=1,
    hints=(
        "After k days, the share that is left is φ to the power k.",
        "Set that equal to a half, and take logs.",
    ),
    moral="The nearer φ is to 1, the longer a shock lasts.",  # said with a right answer
)
def spill_half_life(draws: Draws) -> Problem:
    phi = draws.number(0.7, 0.97)  # to two decimal places
    slips = [  # a name, the wrong answer that the mistake leads to, and what to say
        Slip(
            "straight_line",
            0.5 / (1 - phi),
            "This looks like losing the same amount each day. It is the same share that is lost.",
        ),
        Slip("upside_down", np.log(phi) / np.log(0.5), "It looks as if your fraction is upside down."),
    ]
    return Problem({"phi": phi}, Number(np.log(0.5) / np.log(phi), slips, decimals=2))


@exercise(points=0.5, hints=("What sign does an even power have, and an odd one?",))
def sign_of_a_lag(draws: Draws) -> Problem:
    phi, lag = draws.number(-0.9, -0.4), draws.integer(2, 9)
    reasons = {  # what to say to each option when it is the wrong one
        "positive": "Each step of lag multiplies by φ, which is negative. Count the steps.",
        "negative": "φ is negative, but a power of it need not be.",
        "zero": "An AR(1)'s autocorrelations fade, and never reach zero.",
    }
    answer = Choice("negative" if lag % 2 else "positive", reasons)
    return Problem(
        {"phi": phi, "lag": lag}, answer, model=al.ARMA(phi)
    )  # the model is typeset for the student


@exercise(points=1, hints=("After k days, φ to the power k is left.",))
def day_to_resample(draws: Draws) -> Problem:
    phi = draws.number(0.6, 0.93)
    left = {day: phi**day for day in range(1, 60)}
    draws.require(
        all(abs(share - limit) > 0.002 for share in left.values() for limit in (0.1, 0.2))
    )  # or draw again
    accepted = [day for day, share in left.items() if 0.1 < share < 0.2]
    return Problem({"phi": phi}, Judgement(accepted, otherwise="Work out how much is left on that day."))


@exercise(points=2, hints=("`readings.mean()` and `np.diff(readings)` will help.",))
def gauge_summary(draws: Draws) -> Problem:
    readings = draws.number(20, 60) + draws.path(al.ARMA(phi=0.8, sigma=3), 40)
    changes = np.diff(readings)
    answer = Parts(  # each part earns an equal share of the points
        average=Number(readings.mean(), [Slip("median", np.median(readings), "This looks like the median.")]),
        rise=Number(
            changes.max(),
            [Slip("range", np.ptp(readings), "This looks like the range, not one day's change.")],
        ),
    )
    return Problem({}, answer, data={"readings": readings})  # data are handed over, but not printed


@exercise(points=2, hints=("The gap from the mean shrinks by φ at each step.",))
def write_the_decay(draws: Draws) -> Problem:
    def right(x: float, mean: float, phi: float, steps: int) -> float:
        return mean + phi**steps * (x - mean)

    def cases(draws: Draws) -> list[dict]:  # the arguments that the student's function is tried on
        return [
            {
                "x": draws.number(6, 9),
                "mean": draws.number(1, 4),
                "phi": draws.signed(0.5, 0.9),
                "steps": steps,
            }
            for steps in (1, 2, 5)
        ]

    slips = [
        Slip("no_mean", lambda x, mean, phi, steps: phi**steps * x, "Only the gap from the mean shrinks.")
    ]
    return Problem({}, Function(right, cases, slips))


@exercise(points=2, hints=("Write the walk as a sum of its shocks.",))
def why_walks_spread(draws: Draws) -> Problem:
    return Problem({}, Written())  # the model answer and the rubric are in the notebook
