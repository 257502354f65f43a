from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xtreme.studies.labels import sweep_labels


def sweep(**values):
    keys = [key.replace("__", ".") for key in values]
    return [
        [f"{key}={value}" for key, value in zip(keys, point, strict=True)]
        for point in product(*values.values())
    ]


@pytest.mark.parametrize(
    ("jobs", "first", "last"),
    [
        (sweep(seed=[0, 1], model=["mseed", "dan"], budget=["quick"]), "mseed seed=0", "dan seed=1"),
        (sweep(training__learning_rate=[0.001, 0.01], model__hidden=[16, 32]), "0.001 16", "0.01 32"),
        (sweep(data__target=["'C:\\gauges\\Inn.csv'", "gauges/Ill.csv"]), "Inn.csv", "Ill.csv"),
        ([["model.subnet=false", "variant='no subnet'"], ["variant=whole"]], "no subnet", "whole"),
        (sweep(model=["dan"]), "", ""),
    ],
)
def test_a_label_says_what_was_varied(jobs, first, last):
    labels = sweep_labels(jobs)
    assert (labels[0], labels[-1]) == (first, last)


@given(
    st.lists(st.lists(st.sampled_from(["a", "1", "x" * 30, "x" * 31]), min_size=1, max_size=3), max_size=3)
)
def test_no_two_labels_begin_alike(values):
    labels = sweep_labels(sweep(**{f"a_long_key_{index}": each for index, each in enumerate(values)}))
    assert len({label[:25] for label in labels}) == len(labels)
