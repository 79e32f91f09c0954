"""The scoring of guess_the_order, played through its buttons."""

import pytest

import armalab as al
from armalab.explore.identification import FINGERPRINTS, _mystery

KINDS = {
    (0, 0): "White noise",
    (1, 0): "AR(1)",
    (2, 0): "AR(2)",
    (0, 1): "MA(1)",
    (0, 2): "MA(2)",
    (1, 1): "ARMA(1,1)",
}


def truth(number, seed=1):
    return KINDS[_mystery(seed, number)[0].order]


def wrong(number):
    return next(kind for kind in FINGERPRINTS if kind != truth(number))


def reveal(game, guess):
    game.controls["guess"].value = guess
    game.controls["reveal"].click()
    return game.caption


@pytest.mark.parametrize("seed", [1, 2])
def test_six_rounds_deal_every_kind_and_each_right_guess_scores(seed):
    game = al.explore.guess_the_order(seed=seed)
    assert {truth(number, seed) for number in range(1, 7)} == set(FINGERPRINTS)
    for number in range(1, 7):
        caption = reveal(game, truth(number, seed))
        assert caption.startswith("Right") and caption.endswith(f"Score: {number} of {number}.")
        game.controls["number"].click()


def test_a_miss_counts_as_a_round_and_a_skipped_series_does_not():
    game = al.explore.guess_the_order()
    caption = reveal(game, wrong(1))
    assert caption.startswith("Not") and caption.endswith("Score: 0 of 1.")
    game.controls["number"].click()
    game.controls["guess"].value = truth(2)
    game.controls["number"].click()
    assert game.caption == "Series 3. Choose your guess, then press Reveal. Score: 0 of 1."
    assert reveal(game, truth(3)).endswith("Score: 1 of 2.")


@pytest.mark.parametrize(("first", "second", "score"), [(wrong, truth, 0), (truth, wrong, 1)])
def test_the_first_guess_stands(first, second, score):
    game = al.explore.guess_the_order()
    assert reveal(game, first(1)) == reveal(game, second(1))
    game.set(n=2000)
    assert game.caption.endswith(f"Score: {score} of 1.")
    assert al.explore.guess_the_order().caption.endswith("Score: 0 of 0.")
