from xtreme.studies.tables.metrics import matching


def test_a_pattern_matches_results_and_neither_curves_nor_references():
    assert matching(["*rmse"], ["rmse", "validation/rmse", "reference.zero.rmse"]) == ["rmse"]
