import numpy as np
import pytest
import torch

from tests.rivers import dataset_of, dataset_of_gauges, gauges, river
from xtreme import UserError
from xtreme.checkpoints.building import build
from xtreme.data.layout import Layout
from xtreme.data.signatures import signatures
from xtreme.data.splits import Period
from xtreme.data.windows import select_windows
from xtreme.forecast.datamodule import WindowCutter
from xtreme.runs.configs import compose

DATES = {"validation_start": "2020-02-10", "test_start": "2020-02-20"}


def series_in(dataset, period):
    origins = select_windows(dataset, period).origins
    return {dataset.record.series[each] for each in dataset.record.series_of_rows()[origins]}


def test_each_gauge_is_divided_by_its_own_training_mean():
    frames = gauges()
    dataset = dataset_of_gauges(frames, **DATES)
    for name, frame in frames.items():
        assert dataset.layout.gauges[name].sizes == pytest.approx(frame[:"2020-02-09"].mean().tolist())
    assert dataset.layout.scaling.magnitude == pytest.approx(1)
    assert dataset.layout.derived()["gauges"] == 3
    assert Layout.from_plain(dataset.layout.to_plain()) == dataset.layout


def test_a_model_sees_the_same_whatever_size_a_gauge_has():
    first, second = (WindowCutter(dataset_of_gauges(gauges(sizes))) for sizes in ((1, 1, 1), (5, 1e4, 1e-3)))
    assert torch.allclose(first.series, second.series, atol=1e-5)


def test_stages_are_centred_and_come_back_on_their_own_datum():
    frames = {
        name: frame.add([datum, 0])
        for (name, frame), datum in zip(gauges((1, 1, 1)).items(), (0, 350, -40), strict=True)
    }
    dataset = dataset_of_gauges(frames)
    assert dataset.layout.centred == [True, False]
    rows, common = np.arange(len(dataset.record.times)), dataset.common.record.target
    assert common[dataset.split.rows(Period.TRAINING)].std() == pytest.approx(1)
    assert dataset.units(rows).restore(common) == pytest.approx(dataset.record.target)


def test_one_gauge_that_flows_backwards_takes_neither_the_logarithm_nor_the_floor_from_the_others():
    frames = gauges()
    frames["g0"].iloc[5, 0] = -0.2
    dataset = dataset_of_gauges(frames)
    assert dataset.layout.scaling.transform == "asinh"
    assert np.sign(dataset.units(np.array([0, 1500])).restore(np.array([-1.0, -1.0]))).tolist() == [-1, 0]


def test_a_gauge_with_too_little_is_reported_and_the_rest_go_on():
    frames = gauges((1, 1, 1, 1, 1))
    frames["g1"], frames["g2"] = frames["g1"]["2020-02-09":], frames["g2"]["2020-02-19":]
    frames["g3"] = frames["g3"].assign(flow=0.0)
    frames["g4"] = frames["g4"][:"2020-01-20"]
    dataset = dataset_of_gauges(frames, **DATES)
    assert series_in(dataset, Period.TRAINING) == {"g0", "g4"}
    assert series_in(dataset, Period.VALIDATION) == {"g0"}
    assert series_in(dataset, Period.TEST) == {"g0", "g1"}
    assert dataset.layout.gauges["g1"].sizes[0] == pytest.approx(frames["g1"].flow[:"2020-02-19"].mean())
    notes = " ".join(dataset.record.notes)
    assert "'g2' is left out: before the test period, 'flow' has 24 readings, and needs 60" in notes
    assert "'flow' is constant (0)" in notes and "not trained on: g1." in notes


def test_a_held_out_gauge_gives_nothing_to_training_and_its_test_nothing_to_its_scale():
    frames, settings = gauges(), {"split_by": "gauge", "test_gauges": ["g1"], **DATES}
    dataset = dataset_of_gauges(frames, **settings)
    assert series_in(dataset, Period.TRAINING) == series_in(dataset, Period.VALIDATION) == {"g0", "g2"}
    assert series_in(dataset, Period.TEST) == {"g1"}
    frames["g1"].loc["2020-02-20":] *= 50
    assert dataset_of_gauges(frames, **settings).layout == dataset.layout
    frames["g1"] = frames["g1"] ** 2
    assert dataset_of_gauges(frames, **settings).layout.scalings == dataset.layout.scalings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"split_by": "gauge", "test_gauges": ["g11"]}, "Did you mean 'g1'"),
        ({"split_by": "gauge", "test_gauges": ["g0", "g1", "g2"]}, "no gauge to train on"),
        ({"test_gauges": ["g0"]}, "needs data.split_by=gauge"),
        ({"split_by": "series"}, "set data.split_by=gauge"),
        ({"history": 1400}, "no gauge has the 1,412 readings"),
    ],
)
def test_a_split_that_cannot_work_is_refused(settings, message):
    with pytest.raises(UserError, match=message):
        dataset_of_gauges(gauges(), **settings)


@pytest.mark.parametrize(
    "dataset", [dataset_of(river(seed=2), **DATES), dataset_of_gauges(gauges(), **DATES)]
)
def test_a_model_that_asks_gets_the_signatures_of_its_gauges_training_period(dataset):
    cutter, model, last = (
        WindowCutter(dataset),
        torch.nn.Module(),
        torch.tensor([len(dataset.record.times) - 20]),
    )
    assert cutter(last).windows.signatures is None
    model.reads_signatures = True
    cutter.suit(model)
    past = river(seed=2)[:"2020-02-09"]
    expected = signatures(past.index.to_numpy(), *past.to_numpy().T, dataset.record.step)
    assert cutter(last).windows.signatures[0].numpy() == pytest.approx(expected, abs=1e-5)


def test_a_checkpoints_scaling_keeps_the_gauges_that_it_knows_and_measures_the_others():
    trained = dataset_of_gauges(gauges((1, 1))).layout
    for scaling in ("auto", "shared"):
        layout = dataset_of_gauges(gauges((7, 7, 7)), scaling=scaling).scaled_as(trained).layout
        assert layout.scalings == trained.scalings and layout.gauges["g1"] == trained.gauges["g1"]
        assert layout.gauges["g2"].sizes[0] == pytest.approx(7 * river(seed=2).flow[:1050].mean())


def test_an_epoch_grows_with_the_cube_root_of_the_gauges():
    node = compose("train", ["model=crest", "budget=quick", "sampler.samples=100"])["sampler"]
    assert [build(node, "sampler", {"gauges": count}).samples for count in (1, 8)] == [100, 200]


def test_only_a_forecaster_scales_by_gauge_unasked():
    chosen = [
        compose("train", [f"model={name}", "budget=smoke"])["data"]["scaling"] for name in ("crest", "fide")
    ]
    assert chosen == ["auto", "shared"]


def test_minicamels_gives_its_reference_figures(configured, shared, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    assert configured("minicamels", "data.gauges=[01013500,12040500]")[0].series == ("01013500", "12040500")
    record, _ = configured("minicamels")
    assert len(record.series) == 50 and np.isfinite(record.values).sum(axis=0).tolist() == [536_804, 547_850]
    assert record.apart()[0].values.mean(axis=0) == pytest.approx([1.668, 3.109], rel=1e-3)
