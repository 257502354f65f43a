import pytest

from xtreme.training.memory import Need
from xtreme.training.optimisation import Optimisation


@pytest.mark.parametrize(
    ("scores", "settings", "last"),
    [
        ([5, 6, 5.5, 5.7, 5.6, 5.8, 5.9, 6.0, 1], {"worse_than": "best"}, 4),
        ([5, 6, 5.5, 5.7, 5.6, 5.8, 5.9, 6.0, 1], {"worse_than": "previous"}, 8),
        ([9, 10, 11, 12, 1], {"worse_than": "previous"}, 4),
        ([9, 10, 11, 12, 1], {"worse_than": "previous", "score_before": 8.33}, 3),
    ],
)
def test_three_worse_epochs_in_a_row_stop_a_run(scores, settings, last):
    stops = Optimisation(patience=3, **settings).stops
    assert next(count for count in range(len(scores)) if stops(scores[:count])) == last


def test_the_authors_first_two_epochs_have_the_full_rate():
    assert [Optimisation(decay_after=1).rate_factor(epoch) for epoch in range(4)] == pytest.approx(
        [1, 1, 0.9, 0.81]
    )


@pytest.mark.parametrize(("available", "pieces"), [(58, 1), (57.9, 2), (34, 2), (33, 3), (5, 48)])
def test_a_batch_is_cut_into_the_fewest_pieces_that_fit(available, pieces):
    assert Need(fixed=10, per_window=1).pieces(48, available) == pieces
