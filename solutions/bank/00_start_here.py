"""The one exercise inside lesson 00."""

from armalab.exercises import Draws, Number, Problem, Slip, exercise


@exercise(
    points=1,
    sample=True,
    task="by hand",
    hints=(
        "Work with the gap between the level and the mean, not with the level itself.",
        "Multiply the gap by φ once for each year that passes, then add the mean back.",
    ),
    moral="The gap from the mean shrinks by a factor of φ each year; the mean itself stays put.",
    lesson="00_start_here#A lake with a memory",
)
def first_forecast(draws: Draws) -> Problem:
    mean, gap, phi = draws.number(200, 600, 1), draws.signed(1.5, 4, 1), draws.number(0.55, 0.85)
    level = round(mean + gap, 1)
    return Problem(
        {"mean": mean, "level": level, "phi": phi},
        Number(
            mean + phi**2 * gap,
            [
                Slip(
                    "one_year",
                    mean + phi * gap,
                    "This looks like next year's forecast. The gap has one more year to shrink.",
                ),
                Slip(
                    "gap_only",
                    phi**2 * gap,
                    "This looks like the gap from the mean. The question asks for the level.",
                ),
                Slip(
                    "whole_level",
                    phi**2 * level,
                    "It looks as if the whole level was shrunk, which would drain the lake. Only the gap from the mean shrinks.",
                ),
                Slip(
                    "doubled",
                    mean + 2 * phi * gap,
                    "It looks as if the gap was multiplied by 2φ. Two years multiply it by φ and then by φ again.",
                ),
            ],
            also=[mean + round(phi**2, 2) * gap],
        ),
        model=rf"$\text{{next year's level}} - {mean:g} = {phi:g} \times (\text{{this year's level}} - {mean:g})$",
    )
