"""A feedback optimizer as a system of python-control."""

from os import PathLike
from pathlib import Path
from typing import Any

import control as ct

from .._base.checks import Array
from .._base.signals import numbered, system_name
from .._certificates.questions.rate import RateCertificate
from .._embedded.c_files import CModule
from .._plots.saturation import plot_saturation
from .closed_loop import Loop, model_process, read_process
from .design import Design, Request
from .firmware import c_module
from .plant import Plant
from .printout import printout, signals_text
from .running import Runner
from .step_response import step_response


class FeedbackOptimizer(ct.NonlinearIOSystem):
    """What `feedback_optimizer` returns: a `control.NonlinearIOSystem` whose output is u.

    Its inputs are (r, y) if the cost is a weight, and y if it is an `Objective`. Its state begins
    with the last input, and the rest is zero in a steady state. So an initial state of the input
    u0, padded with zeros, takes over from u0 without a bump.

    Attributes
    ----------
    rate : float
        The factor by which the error shrinks in each sample, on the worst model and the worst
        quadratic cost, while no bound is met. It is 1 or more if a `method` does not converge.
    margin : float
        The least `relative_noise_margin` of any model: 1 over the H-infinity norm of the
        complementary sensitivity.
    effort : float
        The largest H-infinity norm, on any model, from a motion of the optimum to the input. At
        frequency 0 it is 1 on the nominal model.
    law : control.StateSpace
        The scalar controller K that each channel runs as ``u = -K * g``, where g is the gradient in
        the metric. Its input is named "g" and its output "minus_u".
    certificate : RateCertificate or None
        The proof of a rate for every cost of the class and all bounds, on the model for which that
        rate is the slowest. The rate is ``certificate.upper``. If there is no certificate, the
        printout says why.
    """

    def __init__(
        self, plant: Plant, runner: Runner, request: Request, design: Design, **keywords: Any
    ) -> None:
        super().__init__(self._next_state, self._input, **keywords)
        self._plant = plant
        self._runner = runner
        self._request = request
        self._design = design

    @property
    def rate(self) -> float:
        """On the worst model and the worst quadratic cost, while no bound is met."""
        return self._design.rate

    @property
    def margin(self) -> float:
        """The least `relative_noise_margin` of any model."""
        return self._design.margin

    @property
    def effort(self) -> float:
        """The largest H-infinity norm, on any model, from a motion of the optimum to the input."""
        return self._design.effort

    @property
    def law(self) -> ct.StateSpace:
        """The scalar controller K in ``u = -K * g``."""
        law = self._design.law.state_space(self._plant.dt)
        law.update_names(inputs="g", outputs="minus_u")
        return law

    @property
    def certificate(self) -> RateCertificate | None:
        """The proof on the model with the slowest proved rate, or None."""
        return self._design.certificate

    def closed_loop(self, plant: Any = None) -> ct.NonlinearIOSystem:
        """The loop with the nominal model or with another plant, the delay included.

        Parameters
        ----------
        plant : system, optional
            A linear system with the model's inputs and outputs, which is sampled if it is
            continuous; or a discrete `control.NonlinearIOSystem` with them. If the controller was
            designed with H, a linear SISO system stands for other dynamics with that H.

        Returns
        -------
        control.NonlinearIOSystem
            From (r, d), or from d with an `Objective`, to (y, u). The disturbance d is added to the
            plant's output to give y, which the controller sees `delay` samples later. The state is
            the plant's, then the controller's, and then the measurements that are under way.

        Examples
        --------
        >>> controller = gmm.feedback_optimizer(ct.tf(2, [5, 1]), bounds=(-1, 1), dt=1, order=1)
        >>> slower = controller.closed_loop(ct.tf(2, [6, 1]))
        >>> slower.input_labels, slower.output_labels
        (['r[0]', 'd[0]'], ['y[0]', 'u[0]'])
        >>> ct.input_output_response(slower, np.arange(80), [3, 0]).outputs[:, -1].round(3).tolist()
        [2.0, 1.0]
        """
        model = self._plant
        if plant is None:
            process = model_process(model, model.nominal)
        else:
            process = read_process(plant, model, self._runner)
        count = len(model.outputs)
        references, outputs = self.input_labels[:-count], self.input_labels[-count:]
        inputs = references + numbered("d", count)
        signals = outputs + self.output_labels
        return Loop(self._runner, process, model.delay).system(
            name=system_name("closed_loop"),
            inputs=inputs if len(set(inputs)) == len(inputs) else len(inputs),
            outputs=signals if len(set(signals)) == len(signals) else len(signals),
            dt=model.dt if model.dt is not True else getattr(plant, "dt", None) or True,
        )

    def plot(self, ax: Any = None, **kwargs: Any) -> ct.ControlPlot:
        """The plant's outputs and inputs after a step, with the bounds, on all models.

        With a weight the reference steps, and with an `Objective` the disturbance. The step is one
        that each input can make up for with 70% of the way to its farther bound. Of many signals,
        the four that move most are shown. For a step of your own, simulate `closed_loop`.

        Parameters
        ----------
        ax : two matplotlib.axes.Axes, optional
        **kwargs
            `label`, `title`, `legend_loc`, `show_legend`, `rcParams`, and properties of a line.

        Returns
        -------
        control.ControlPlot

        Examples
        --------
        >>> controller = gmm.feedback_optimizer(ct.tf(2, [5, 1]), bounds=(-1, 1), dt=1, order=1)
        >>> plot = controller.plot()
        """
        outputs, inputs = step_response(self._runner, self._plant, self.rate)
        outputs = outputs._replace(names=self.input_labels[-len(outputs.names) :])
        inputs = inputs._replace(names=self.output_labels)
        cause = "reference" if self._runner.cost.objective is None else "disturbance"
        return plot_saturation(self.dt, outputs, inputs, cause, ax, kwargs)

    def to_c(self, name: str = "feedback", *, single: bool = False) -> str:
        """The controller as one file of C99, which allocates nothing.

        It defines the struct ``NAME_state``, and two functions::

            void NAME_reset(NAME_state *state, const T *u0);
            int NAME_step(NAME_state *state, const T *r, const T *y, T *u);

        The first starts at rest at the input u0, or at zero for a null pointer. The second writes
        the plant's input to u and returns 0. For an argument that is not finite it returns 1, and
        leaves u and the state alone. With an `Objective` it takes the gradient of f at the measured
        y, in place of r and y. The file's comment gives the projection's steps and proved error.

        Parameters
        ----------
        name : str
            A C identifier that begins with a letter.
        single : bool
            Whether T is ``float``, and not ``double``.

        Returns
        -------
        str

        Examples
        --------
        >>> controller = gmm.feedback_optimizer(ct.tf(2, [5, 1]), bounds=(-1, 1), dt=1, order=1)
        >>> "pump_step(pump_state *state, const float *r" in controller.to_c("pump", single=True)
        True
        """
        return self._c_module(name, single).source()

    def write_c(
        self, folder: str | PathLike[str], name: str = "feedback", *, single: bool = False
    ) -> tuple[Path, Path]:
        """Write the code of `to_c` as a header and a source, NAME.h and NAME.c.

        The header also lists the names of the signals, and defines their numbers and the sampling
        time. A file that this package did not write is never overwritten.

        Parameters
        ----------
        folder : str or path
            It is made if it is missing.
        name, single
            As for `to_c`.

        Returns
        -------
        header, source : pathlib.Path

        Examples
        --------
        >>> import tempfile
        >>> controller = gmm.feedback_optimizer(ct.tf(2, [5, 1]), bounds=(-1, 1), dt=1, order=1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     print(*(path.name for path in controller.write_c(folder, "pump")))
        pump.h pump.c
        """
        return self._c_module(name, single).write(folder)

    def __repr__(self) -> str:
        signals = f"{signals_text(self.input_labels)} -> {signals_text(self.output_labels)}"
        dt = "" if self.dt is True else f", dt = {self.dt:g}"
        body = printout(self._plant, self._runner, self._request, self._design)
        return f"<{type(self).__name__} {signals_text([self.name])}: {signals}{dt}>\n{body}"

    __str__ = __repr__

    def _c_module(self, name: str, single: bool) -> CModule:
        signals = self.input_labels, self.output_labels
        return c_module(self._runner, self._design, name, single, self.dt, signals)

    def _next_state(self, time: float, state: Array, signals: Array, params: object) -> Array:
        return self._runner.step(state, signals)[1]

    def _input(self, time: float, state: Array, signals: Array, params: object) -> Array:
        return self._runner.step(state, signals)[0]
