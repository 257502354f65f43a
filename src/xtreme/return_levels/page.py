"""A frequency analysis as one self-contained page."""

import base64
import io

from jinja2 import Environment, PackageLoader

from xtreme import __version__
from xtreme.training.task import Plot


def render_page(
    title: str, rows: list[tuple[str, ...]], warnings: list[str], details: dict[str, str], plots: list[Plot]
) -> str:
    pages = Environment(loader=PackageLoader("xtreme.return_levels"), autoescape=True)
    return pages.get_template("levels.html").render(
        title=title,
        rows=rows,
        warnings=warnings,
        details=details | {"Version": f"xtreme {__version__}"},
        plots=[(plot, _png(plot)) for plot in plots],
    )


def _png(plot: Plot) -> str:
    image = io.BytesIO()
    plot.figure.savefig(image, format="png", dpi=120)
    return base64.b64encode(image.getvalue()).decode()
