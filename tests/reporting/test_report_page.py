from xtreme.reporting.learning_curves import learning_curves
from xtreme.reporting.page import Report
from xtreme.reporting.section import Section
from xtreme.reporting.verdict import Grade, Verdict
from xtreme.reporting.wording import rounded_threshold


def test_the_terminal_has_the_verdict_and_a_few_figures_and_the_page_has_all(capsys):
    figures = {"model": {"windows": 9} | {f"figure_{index:02}": index / 7 for index in range(29)}}
    verdict = Verdict(
        Grade.MIXED, "Headline.", ["Finding."], ["Few floods."], {"hits": "3"}, {"told": {"hits": "5"}}
    )
    section = Section("Upstream", "Travel times.", [{"gauge": "<b>", "hours": "8"}])
    report = Report("Title", "", verdict, "figures", figures, {}, sections=[section])
    report.print()
    printed, page = capsys.readouterr().out, report.html()
    assert printed.count("figure_") == 5 and printed.index("Headline.") < printed.index("figure_00")
    assert page.count("figure_") == 29 and "told: 5" in page and "<td>&lt;b&gt;</td>" in page


def test_learning_curves_have_readable_names_and_a_legend_clear_of_the_lines():
    names = ("blind_rmse_short", "blind_pinball", "loss", "own_term", "kl")
    plot = learning_curves([{f"blind/training/{name}": 1 / epoch for name in names} for epoch in (1, 2)])
    (legend,), (axis,) = plot.figure.legends, plot.figure.axes
    assert [text.get_text() for text in legend.get_texts()][:2] == ["RMSE, short lead times", "quantile loss"]
    plot.figure.draw_without_rendering()
    box = legend.get_window_extent()
    assert box.y1 < axis.get_tightbbox().y0 and min(box.x0, box.y0) >= 0


def test_a_threshold_is_rounded_unless_it_was_typed():
    shown = [rounded_threshold(each) for each in (48.477149, 412.34567, 1250.5, 0.0123456, 80.0)]
    assert shown == ["48.5", "412.3", "1,250.5", "0.0123", "80"]
