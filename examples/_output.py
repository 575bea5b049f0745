"""Where the examples' figures go: to the screen, or to a folder that you name."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt


def options(description: str | None) -> argparse.Namespace:
    """The command line of every example."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--output", type=Path, metavar="FOLDER", help="save there; do not show")
    parser.add_argument("--quick", action="store_true", help="use coarse grids and short runs")
    return parser.parse_args()


def finish(folder: Path | None, **figures: plt.Figure) -> None:
    """Save each figure under its keyword, or show them all."""
    if folder is None:
        plt.show()
        return
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=110)
        plt.close(figure)
