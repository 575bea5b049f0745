"""Where the examples' figures go: to the screen, or to a folder that you name."""

import argparse
from pathlib import Path

import control as ct
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

import gmm_control as gmm

#: In points. A figure 10 inches wide fills a slide, so 14 there is about 19 on the screen.
PAPER, SLIDES = 10, 14


def options(description: str | None) -> argparse.Namespace:
    """The command line of every example. It also sets the size of type and the file format."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--output", type=Path, metavar="FOLDER", help="save there; do not show")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), help="of the files; png if none")
    parser.add_argument("--slides", action="store_true", help="use large type")
    parser.add_argument("--quick", action="store_true", help="use coarse grids and short runs")
    arguments = parser.parse_args()
    if arguments.format and not arguments.output:
        parser.error("--format is for saved figures; name a folder with --output")

    plt.rcParams["font.size"] = SLIDES if arguments.slides else PAPER
    plt.rcParams["savefig.format"] = arguments.format or "png"
    plt.rcParams["savefig.dpi"] = 192 if arguments.slides else 110
    # Sizes like "small" follow font.size. This gives Matplotlib's own plots python-control's look.
    ct.rcParams["legend.fontsize"] = "small"
    plt.rcParams.update(ct.rcParams)
    return arguments


def color_of(method: gmm.Method | gmm.LinearMethod) -> str:
    """The color that the package's own plots give to `method`."""
    plot = gmm.simulate(method, [1.0], [1.0], 1).plot(Figure().subplots())
    return plot.lines[0, 0][0].get_color()


def finish(folder: Path | None, **figures: plt.Figure) -> None:
    """Save each figure under its keyword, or show them all."""
    if folder is None:
        plt.show()
        return
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(folder / name)
        plt.close(figure)
