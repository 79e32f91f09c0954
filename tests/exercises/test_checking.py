"""How `check` takes answers as people give them, and what it says."""

import numpy as np
import pandas as pd
import pytest

import armalab as al
from armalab.exercises.draws import Draws
from armalab.exercises.feedback import NotRight
from armalab.exercises.kinds import Choice, Function, Judgement, Number, Slip

PAIR = Number([1.234, -0.5], [Slip("sign", [-1.234, 0.5], "Mind the sign.")])
SQUARE = Function(
    lambda x: x**2,
    lambda draws: [{"x": draws.normals(n) + 9} for n in (5, 1, 2)],
    [Slip("doubled", lambda x: 2 * x, "That doubles.")],
)


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Series, pd.DataFrame, np.float32, np.complex128])
def test_a_right_array_passes_in_any_container(form):
    assert PAIR.mark(form([1.23, -0.5])).outcome == "right"


@pytest.mark.parametrize("value", [3, 3.004, np.int64(3), np.array(3.0), [3], "3.0", pd.Series([3])])
def test_a_right_number_passes_as_any_type(value):
    assert Number(3.0, []).mark(value).outcome == "right"


@pytest.mark.parametrize(
    "value",
    [[np.nan, -0.5], [np.inf, 0], 1.234, [1.234, -0.5, 0], [[1], [2, 3]], "x", {}, len, [1.234, ...], []],
)
def test_a_malformed_number_gets_a_sentence(value):
    mark = PAIR.mark(value)
    assert mark.outcome == "not yet" and mark.form.endswith(".")


def test_a_wrong_number_does_not_learn_the_answer():
    mark = PAIR.mark([1.26, -0.5])
    assert mark.outcome == "not yet" and "1.23" not in mark.message


def test_only_roots_may_come_in_any_order():
    assert Number([1 + 2j, 1 - 2j], [], any_order=True).mark([1 - 2j, 1 + 2j]).outcome == "right"
    assert PAIR.mark([-0.5, 1.234]).outcome == "not yet"


def test_words_and_orders():
    choice, order = Choice("B", {"A": "Not A."}), Judgement([(1, 1), (2, 0)], {(0, 1): "No cut-off."})
    assert [choice.mark(value).credit for value in ("b", " B ", "(b)", "A", "AB", 1)] == [1, 1, 1, 0, 0, 0]
    assert all(order.mark(value).credit for value in ((1, 1), [2, 0], np.array([2.0, 0]), "ARMA(1,1)"))
    assert not any(order.mark(value).credit for value in ((0, 2), (1, 0, 1), {2, 0}, 1, (1.5, 1)))
    assert order.mark((0, 1)).message == "No cut-off."


def test_a_function_hears_of_the_smallest_input_that_failed():
    mark = SQUARE.mark(lambda x: x**2 if len(x) == 1 else x, Draws(""))
    assert mark.outcome == "not yet" and mark.message.split("]")[0].count(",") == 1
    assert SQUARE.mark(lambda x: x + x, Draws("")).slips == ("doubled",)
    assert "ZeroDivisionError" in SQUARE.mark(lambda x: 1 / 0, Draws("")).message
    assert "returns nothing" in SQUARE.mark(lambda x: None, Draws("")).message
    assert SQUARE.mark(lambda x: x * np.nan, Draws("")).outcome == "not yet"
    assert SQUARE.mark(lambda x: np.square(x, out=x).tolist(), Draws("")).outcome == "right"


def test_three_outcomes_hints_and_a_score_by_part(capsys):
    hw = al.homework("mean_from_intercept", "log_changes", student="ada")
    q = hw.mean_from_intercept
    for value, words in (..., "Not attempted"), (q.c, "intercept"), (q.c / (1 - sum(q.phi)), "Right"):
        q.check(value)
        assert words in capsys.readouterr().out
    for _ in range(3):
        q.hint()
    assert capsys.readouterr().out.count("Hint 2 of 2") == 2
    hw.log_changes.check(worst=100 * np.log(hw.log_changes.prices).diff().min())
    hw.score()
    assert "Score: 2 of 3" in capsys.readouterr().out


def test_without_feedback_right_and_wrong_look_alike(capsys):
    q = al.homework("01", feedback=False).mean_from_intercept
    for value in q.c, q.c / (1 - sum(q.phi)), [1, 2]:
        q.check(value)
    wrong, right, malformed = capsys.readouterr().out.splitlines()
    assert wrong == right and "one number" in malformed


def test_check_raises_only_under_nbval_or_when_told_to(monkeypatch, capsys):
    q = al.homework("01").machine_steps
    monkeypatch.setenv("PYTEST_CURRENT_TEST", "exercises/01_definitions.ipynb::Cell 3 (call)")
    al.homework("00").first_forecast.check(...)  # a lesson's sample may stay blank
    capsys.readouterr()
    with pytest.raises(NotRight):
        q.check(...)
    monkeypatch.setenv("ARMALAB_STRICT", "0")
    q.check(...)
    assert "Not attempted" in capsys.readouterr().out


def test_changing_the_given_numbers_does_not_change_the_exercise():
    q = al.homework("01").machine_steps
    q.shocks.clear()
    assert len(q.shocks) == 3


def test_an_unknown_name_gets_a_guess():
    with pytest.raises(ValueError, match="Did you mean 'log_changes'"):
        al.homework("log_change")


def test_a_long_result_is_faulted_at_its_first_wrong_entry():
    function = Function(np.sqrt, lambda draws: [{"x": np.arange(200.0)}], [])
    message = function.mark(lambda x: np.sqrt(x.clip(max=100)), Draws("")).message
    assert "entry 101 of your result is `10` and should be `10.0499`" in message
