"""What `check` can say of a wrong answer that no author foresaw, and when it keeps quiet."""

import json

import numpy as np
import pytest
from statsmodels.tsa.stattools import acf as hidden

import armalab as al
from armalab.classroom.run.wire import decode, encode
from armalab.exercises import Choice, Draws, Function, Judgement, Number, Parts, Problem, Slip, exercise
from armalab.exercises.notebook import Homework
from armalab.exercises.trial import try_draws

X, LIST = 3.71846213, np.array([0.81234, 0.42871, -0.23519, 0.11987])
FIT = al.fit(al.load("lake_huron"), (2, 0, 1))


def question(problem, feedback=True, **options):
    @exercise(points=1, **options)
    def mine(draws):
        return problem

    return Homework([mine], "", "", feedback).mine


def said(capsys, problem, *values, **options):
    question(problem, **options).check(*values)
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (-X, "opposite sign"),
        (1 / X, "reciprocal"),
        (X**2, "the square of"),
        (round(X**2, 2), "the square of"),
        (X**0.5, "square root of"),
        (X * 2 * np.pi, "times 2π"),
        (X / 1.3**2, "divided by sigma squared"),
        (X * 40 / 39, "n/(n − 1), where n is the length of y"),
        (X - 17.5, "less mean"),
    ],
)
def test_a_number_is_related_to_the_answer(capsys, wrong, words):
    problem = Problem({"sigma": 1.3, "mean": 17.5}, Number(X), {"y": np.zeros(40)})
    verdict = said(capsys, problem, wrong)
    assert "This looks like" in verdict and words in verdict and "3.7" not in verdict


RELATIONS = [
    (lambda x: np.r_[1, x], "extra entry at the start"),
    (lambda x: np.r_[x, 7], "extra entry at the end"),
    (lambda x: x[1:], "without its first"),
    (lambda x: x[:-1], "without its last"),
    (lambda x: np.r_[1, x[:-1]], "a step early"),
    (lambda x: np.r_[x[1:], 7], "a step late"),
    (lambda x: x[::-1], "reverse order"),
    (lambda x: -x, "opposite sign"),
    (lambda x: x**2, "the square of"),
    (lambda x: x / (2 * np.pi), "divided by 2π"),
    (lambda x: x * 1.37, "constant multiple"),
    (lambda x: x + 0.37, "plus a constant"),
]


@pytest.mark.parametrize(("change", "words"), RELATIONS)
def test_so_is_a_list_and_a_function(change, words):
    assert words in Number(LIST).mark(change(LIST)).message
    function = Function(np.cumsum, lambda draws: [{"x": draws.normals(n)} for n in (3, 6)])
    assert words in function.mark(lambda x: change(np.cumsum(x)), Draws("")).message


def test_the_right_entries_are_named():
    assert Number(LIST).mark([*LIST[:3], 0.5]).message == "Entry `[3]` is wrong, and the rest are right."
    assert "Entry `[0, 1]` is right" in Number([[1.5, 2.5], [3.5, 4.5]]).mark([[0, 2.5], [9, 7]]).message
    pair = Function(lambda x: (x, np.exp(x)), lambda draws: [{"x": draws.normals(3)}])
    message = pair.mark(lambda x: (x, -np.exp(x)), Draws("")).message
    assert (
        "Entry `[0]` is right" in message and "Entry `[1]` looks like the answer with the opposite" in message
    )


@pytest.mark.parametrize(("decimals", "most"), [(2, 0.03), (12, 0.002)])
def test_an_unrelated_value_is_seldom_explained(decimals, most):
    pairs = np.exp(np.random.default_rng(1).normal(0, 1.2, (1000, 2)))
    symbols = {"sigma": 1.7, "phi": 0.63, "n": 80}
    marks = [Number(a, symbols=symbols).mark(round(b, decimals)) for a, b in pairs]
    assert np.mean(["looks like" in mark.message for mark in marks]) <= most


def test_a_slip_is_hedged_and_needs_all_the_digits_that_were_given():
    number = Number(2.0, [Slip("near", 3.0, "You added one.")], tolerance=0.05)
    assert number.mark(3.02).message == "This looks like a common slip. You added one."
    assert number.mark(3.04123456).slips == ()


def test_a_part_that_only_inherits_a_slip_says_so_and_earns_nothing():
    parts = Parts(
        variance=Number(X),
        covariance=Number(0.64 * X),
        verdict=Choice(
            "small", {"large": "It is not."}, follows=lambda variance: "large" if variance > 5 else "small"
        ),
    )
    mark = parts.mark({"variance": 5.918273, "covariance": 0.64 * 5.918273, "verdict": "large"})
    assert (
        mark.credit == 0 and mark.message.count("your `variance`") == mark.message.count("only inherits") == 2
    )
    assert "inherits" not in parts.mark({"variance": 4.918273, "covariance": 1.2, "verdict": "large"}).message
    assert "Check their order" in parts.mark({"variance": 0.64 * X, "covariance": X}).message


def test_each_part_has_its_own_sign(capsys):
    problem = Problem({}, Parts(a=Number(1.5), b=Number(2.5), c=Number(3.5)))
    verdict = said(capsys, problem, 1.5, 9, ...)
    assert verdict.startswith("◐ Partly right: 1 of 3") and all(
        each in verdict for each in ("✓ a", "✗ b", "○ c")
    )
    assert said(capsys, problem, 1.5).startswith("◐ Right so far")


@pytest.mark.parametrize("route", [lambda x: x, lambda x: decode(json.loads(json.dumps(encode(x))))])
def test_result_objects_are_answers_in_the_notebook_and_for_the_grader(route):
    test, ahead = FIT.ljung_box(12), FIT.forecast(3)
    parts = Parts(
        order=Judgement([(2, 1)]),
        phi=Number(FIT.process.phi),
        pvalue=Number(test.pvalue),
        test=Number([test.statistic, 9], take=("statistic", "df")),
        last=Number(ahead.to_numpy()[-1, [0, 2, 3]], take=("mean", "lower", "upper")),
        upper=Number(ahead["upper"].to_numpy()),
    )
    values = dict(zip(parts.parts, map(route, [FIT, FIT.process, test, test, ahead.iloc[-1], ahead])))
    assert parts.mark(values).outcome == "right"
    assert parts.mark(values | {"order": (2, 0, 1)}).outcome == "right"
    assert parts.mark(values | {"order": (2, 1, 1)}).outcome == "not yet"
    assert "a whole `LjungBox`" in Number(test.pvalue).mark(route(test)).form


def test_a_forbidden_call_is_noticed_under_any_name():
    function = Function(
        lambda x: hidden(x, nlags=1)[1], lambda draws: [{"x": draws.normals(9)}], without=["acf"]
    )

    def acf(x):
        x = x - x.mean()
        return x[1:] @ x[:-1] / (x @ x)

    assert function.mark(acf, Draws("")).outcome == "right"
    assert "calls `acf`" in function.mark(lambda x: (lambda: hidden(x, nlags=1))()[1], Draws("")).form


def test_a_failing_input_and_an_error_can_be_had_whole(capsys):
    def total(values):
        raise ValueError("Far too long. " * 20 + "Do this instead.")

    q = question(Problem({}, Function(np.sum, lambda draws: [{"y": np.arange(99.0)}])))
    q.check(total)
    verdict = capsys.readouterr().out
    assert "Do this instead." in verdict and "total(*hw.mine.failing_input)" in verdict
    assert q.failing_input.y.tolist() == list(range(99))
    q.check(np.sum)
    assert q.failing_input == ()
    silent = question(q._problem, feedback=False)
    silent.check(np.mean)
    assert silent.failing_input == ()


def test_loose_numbers_are_told_to_use_brackets(capsys):
    assert "square brackets" in said(capsys, Problem({}, Number(LIST)), *LIST)


def test_the_problem_is_typeset_with_its_hints_folded_and_reads_as_text():
    q = question(Problem({"phi": 0.8}, Number(X), model=al.ARMA(0.8, -0.3)), hints=["Square it."])
    assert q._repr_markdown_().startswith("$X_{t} = 0.8 X_{t-1} + Z_{t} - 0.3 Z_{t-1}$")
    assert "<summary>Hint 1</summary>\n\nSquare it." in q._repr_markdown_()
    assert repr(q).startswith("X[t] = 0.8 X[t-1] + Z[t] - 0.3 Z[t-1]") and "Square it" not in repr(q)


def test_a_picture_is_drawn_of_a_wrong_answer_alone(capsys):
    def picture(phi):
        al.plot.stems(al.ARMA(phi).acf(5))
        return f"The ACF for {phi}."

    problem = Problem({}, Parts(phi=Number(0.5), sigma=Number(2.0)), picture=picture)
    assert "The ACF for 0.3." in said(capsys, problem, 0.3, 2)
    for values in (0.5, 1), (..., 1), (7, 2):  # right, blank, and one that has no ACF
        assert "ACF" not in said(capsys, problem, *values)
    assert "ACF" not in said(capsys, problem, 0.3, 2, feedback=False)


def test_an_author_hears_of_a_follows_that_is_wrong():
    problem = Problem({}, Parts(a=Number(1.0), b=Number(2.0, follows=lambda a: 3 * a)))
    assert "`follows` that leads" in try_draws(question(problem)._exercise, [""])[0].words


def test_the_score_leads_from_a_miss_to_its_lesson(capsys):
    hw = question(Problem({}, Number(X)), lesson="02_stationarity#The echo")._homework
    hw.score()
    assert "Lesson 02: The echo" in capsys.readouterr().out
    hw.mine.check(X)
    hw.score()
    assert "Lesson" not in capsys.readouterr().out
