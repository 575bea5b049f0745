"""The dashboard's left column, made of Matplotlib's widgets. It knows nothing of what they mean."""

from collections.abc import Callable, Mapping, Sequence
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from matplotlib.patches import Rectangle
from matplotlib.widgets import Button, CheckButtons, Slider

from .._base.checks import Array
from .layered import LayeredFigure

# In shares of the figure's width and height.
_LEFT, _WIDTH, _GAP = 0.015, 0.295, 0.005
_PRESETS_TOP, _PRESET_HEIGHT = 0.815, 0.05
_SLIDERS_TOP, _SLIDER_HEIGHT = 0.565, 0.055
_KNOB = 0.06  # the room at each end of a slider's track, as a share of its axes
_COLUMNS = 3  # of presets
_BUTTON = "0.93"
_LINE, _LINES = 42, 5  # the characters and lines that fit below the last button


class Dial(NamedTuple):
    """A slider's label, and the values at which it stops. They are spread evenly along it."""

    label: str
    stops: Array


class _Slider(Slider):
    drawon = False  # already while it is made, or each one would draw the half-built figure


class Controls:
    """Buttons for presets, sliders, a switch, and a button with an answer below it.

    Each calls `on` with its name and its new value: ``("preset", name)``, ``(dial, value)``,
    ``("midpoint", bool)`` or ``("certify", None)``. None of them redraws the figure.
    """

    def __init__(
        self,
        figure: LayeredFigure,
        presets: Sequence[str],
        dials: Mapping[str, Dial],
        on: Callable[[str, Any], None],
    ) -> None:
        self._figure = figure
        self._dials = dials
        self._on = on
        self._heading(_PRESETS_TOP + 0.01, "Presets, tuned to μ and L")
        self._presets = {name: self._preset(i, name) for i, name in enumerate(presets)}
        self._outline = figure.live(Rectangle((0, 0), 0, 0, fill=False, linewidth=2))
        figure.add_artist(self._outline)

        self._heading(_SLIDERS_TOP + 0.005, "Drag, or point and press ↑ or ↓")
        self._sliders = {name: self._slider(i, name) for i, name in enumerate(dials)}
        figure.canvas.mpl_connect("key_press_event", self._nudge)

        axes = figure.add_axes((_LEFT, 0.235, _WIDTH, 0.05), label="midpoint", xticks=[], yticks=[])
        axes.set_axis_off()
        self._switch = CheckButtons(
            axes, ["report the midpoint of two iterates"], useblit=False,
            frame_props={"sizes": [110]}, check_props={"sizes": [60], "linewidth": 2},
        )  # fmt: skip
        self._switch.drawon = False
        self._switch.labels[0].set_x(0.21)
        for box_or_cross in axes.collections:
            figure.live(box_or_cross)
        self._switch.on_clicked(lambda _: on("midpoint", self._switch.get_status()[0]))

        self._certify = self._button((_LEFT, 0.17, _WIDTH, 0.05), "Certify beyond quadratics")
        self._certify.ax.set_label("certify")
        self._certify.on_clicked(lambda _: on("certify", None))
        self._answer = figure.live(figure.text(_LEFT, 0.155, "", va="top", parse_math=False))

    def show(
        self, values: Mapping[str, float | None], midpoint: bool, preset: str | None, color: str
    ) -> None:
        """Move the widgets without calling `on`. A slider whose value is None is switched off."""
        for name, slider in self._sliders.items():
            value = values[name]
            stops = self._dials[name].stops
            slider.eventson = False
            slider.set_val(float(np.interp(value or 0, stops, np.arange(len(stops)))))
            slider.eventson = True
            slider.set_active(value is not None)
            slider.valtext.set_text("none" if value is None else f"{value:.5g}")
            slider.poly.set_facecolor(color)
        if self._switch.get_status()[0] != midpoint:
            self._switch.eventson = False
            self._switch.set_active(0)
            self._switch.eventson = True
        self._outline.set(visible=preset is not None, edgecolor=color)
        if preset is not None:
            self._outline.set_bounds(self._presets[preset].ax.get_position(original=True).bounds)

    def answer(self, text: str, color: str) -> None:
        """Write below the last button, as much as fits."""
        lines = [fill(each, _LINE, max_lines=_LINES, placeholder="…") for each in text.splitlines()]
        self._answer.set(text="\n".join(lines), color=color)

    def _heading(self, y: float, text: str) -> None:
        self._figure.text(_LEFT, y, text, color="0.35", fontsize=9)

    def _button(self, box: tuple[float, float, float, float], label: str) -> Button:
        axes = self._figure.add_axes(box, label=label)
        axes.spines[:].set_color("0.75")
        # Another color under the pointer would redraw the whole figure.
        return Button(axes, label, color=_BUTTON, hovercolor=_BUTTON, useblit=False)

    def _preset(self, index: int, name: str) -> Button:
        row, column = divmod(index, _COLUMNS)
        width = (_WIDTH + _GAP) / _COLUMNS
        left, bottom = _LEFT + column * width, _PRESETS_TOP - (row + 1) * _PRESET_HEIGHT
        button = self._button((left, bottom, width - _GAP, _PRESET_HEIGHT - 1.5 * _GAP), name)
        button.label.set_fontsize(9)
        button.on_clicked(lambda _: self._on("preset", name))
        return button

    def _slider(self, index: int, name: str) -> Slider:
        label, stops = self._dials[name]
        bottom = _SLIDERS_TOP - (index + 1) * _SLIDER_HEIGHT
        box = (_LEFT + 0.038, bottom, _WIDTH - 0.086, 0.8 * _SLIDER_HEIGHT)
        # Hidden ticks would be made at the first click, and the whole figure drawn anew.
        axes = self._figure.add_axes(box, label=name, xticks=[], yticks=[])
        slider = _Slider(axes, label, 0, len(stops) - 1, valstep=1, valfmt="%g", initcolor="none")
        # Only a press inside the axes counts, so they must hold the whole knob at either end.
        room = slider.valmax * _KNOB / (1 - 2 * _KNOB)
        axes.set_xlim(-room, slider.valmax + room)
        slider.track.set(x=_KNOB, width=1 - 2 * _KNOB)
        for part in (slider.poly, *axes.lines, slider.valtext):
            self._figure.live(part)
        slider.label.set_x(0)
        slider.valtext.set_x(1)
        slider.on_changed(lambda place: self._on(name, float(stops[round(place)])))
        return slider

    def _nudge(self, event: Any) -> None:
        """Go to the next stop of the slider under the pointer; a pixel is several."""
        for slider in self._sliders.values():
            if event.inaxes is slider.ax and slider.active and event.key in ("up", "down"):
                place = np.floor(slider.val) + 1 if event.key == "up" else np.ceil(slider.val) - 1
                slider.set_val(np.clip(place, 0, slider.valmax))
