"""One color for each named method, in every figure."""

import re

#: The colors of Okabe and Ito, which color-blind readers can tell apart, for unnamed lines in turn.
CYCLE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# A hue for each family: blues for gradient descent, greens for Nesterov, reds for heavy ball.
_METHODS = {
    "GD": "#0072B2",
    "fastest GD": "#332288",
    "RS-GD": "#56B4E9",
    "NAG": "#009E73",
    "fastest NAG": "#6B7F00",
    "TMM": "#CC79A7",
    "HB": "#D55E00",
    "RS-HB": "#E69F00",
    "HB, midpoint": "#882255",
    "GMM": "#000000",
    "designed GMM": "#000000",
    "certified GMM": "#000000",
}


def method_color(name: str | None) -> str | None:
    """The color of a standard method or of a family, by its label; None for any other.

    The label may go on, as in "HB: gain 1.02", "HB (diverges)" and "HB front".
    """
    return _METHODS.get(re.split(r":| \(| front", name or "")[0])
