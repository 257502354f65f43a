import numpy as np

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.data.splits import Period


def test_a_subset_spans_the_period_says_so_and_leaves_training_alone():
    dataset = dataset_of(river())
    task, module, data = assemble(config_of("ridge", "task.test_windows=5"), dataset)
    whole, _, whole_data = assemble(config_of("ridge"), dataset)
    assert np.array_equal(data.validation, whole_data.validation)
    for period in (Period.VALIDATION, Period.TEST):
        evaluation, times = task.evaluate(module.model, period), dataset.record.times[whole.rolling[period]]
        origins = evaluation.predictions.origin.unique()
        assert (len(origins), origins[0], origins[-1]) == (5, times[0], times[-1])
        assert evaluation.metrics["windows_available"] == len(times)
        assert f"5 of {len(times)} windows" in evaluation.verdict.doubts[0]
        assert not {"floods", "floods_caught", "false_alarms"} & evaluation.metrics.keys()
