"""Run a controller's generated C as a program that stops at undefined behaviour."""

import subprocess

import numpy as np

from .predictive import COMPILER, STRICT

_MAIN = """
#include <stdio.h>
int main(void) {
    int which;
    while (scanf("%d", &which) == 1) {
        double v[SIZE];
        for (int j = 0; j < SIZE; j++)
            if (scanf("%lf", &v[j]) != 1) return 2;
        CALLS
    }
    return 0;
}
"""
_CALL = """if (which == {which}) {{
            {word} x[{n}], u[{m}];
            for (int j = 0; j < {n}; j++) x[j] = ({word})v[j];
            for (int i = 0; i < {m}; i++) u[i] = ({word})v[{n} + i];
            printf("%d ", c{which}_solve(x, u));
            for (int i = 0; i < {m}; i++) printf("%.17g ", (double)u[i]);
        }}
        """


def scales(controller):
    """What the inputs and then the outputs are multiplied by in C."""
    labels = controller.input_labels + controller.output_labels
    formats = getattr(controller, "formats", dict.fromkeys(labels, 0))
    return 2.0 ** np.array([formats[label] for label in labels])


def sanitized(controllers, states, previous, folder):
    """For each controller, the status and the input that its C code gives for each row.

    All have the same sizes. `previous` is what u holds on entry.
    """
    n, m = controllers[0].ninputs, controllers[0].noutputs
    sources, calls, lines = [], [], []
    for which, controller in enumerate(controllers):
        sources.append(controller.to_c(f"c{which}"))
        word = sources[-1].partition("_solve(const ")[2].split()[0]
        calls.append(_CALL.format(which=which, word=word, n=n, m=m))
        values = np.hstack([states, previous]) * scales(controller)
        values = np.rint(values) if word == "int32_t" else values
        lines += [" ".join(map(repr, [which, *row])) for row in values.tolist()]
    main = _MAIN.replace("SIZE", str(n + m)).replace("CALLS", "".join(calls))
    (folder / "main.c").write_text("".join(sources) + main)
    flags = ["-O1", "-fsanitize=undefined,bounds", "-fno-sanitize-recover=all"]
    subprocess.run([COMPILER, *STRICT, *flags, "main.c", "-o", "main"], cwd=folder, check=True)
    output = subprocess.check_output(folder / "main", input="\n".join(lines), text=True)
    tables = np.array(output.split(), float).reshape(len(controllers), len(states), -1)
    pairs = zip(controllers, tables, strict=True)
    return [(table[:, 0], table[:, 1:] / scales(controller)[n:]) for controller, table in pairs]


def audit(setup, controllers, states, previous, folder):
    """For each controller: its largest error over its bound, and its faults, in Python and in C.

    A fault is a refused call, an input or a change outside its bounds, or integers that differ.
    """
    optima = np.array([setup.optimum(x, u) for x, u in zip(states, previous, strict=True)])
    (lower, upper), (fall, rise), _ = setup.sides
    reports = []
    for controller, (status, in_c) in zip(
        controllers, sanitized(controllers, states, previous, folder), strict=True
    ):
        given = previous if setup.remembers else [None] * len(states)
        plans = np.array([controller.solve(x, u) for x, u in zip(states, given, strict=True)])
        bound = controller.error_bound * np.ones(len(lower))
        errors = np.linalg.norm((plans - optima).mT / bound, axis=(1, 2))
        errors_in_c = np.linalg.norm((in_c - optima[:, :, 0]) / bound, axis=1)
        inputs = np.vstack([*plans.mT, in_c])
        changes = np.array([plans[:, :, 0], in_c]) - previous
        faults = status.sum() + ((inputs < lower) | (inputs > upper)).sum()
        faults += ((changes < fall) | (changes > rise)).sum()
        if hasattr(controller, "formats"):
            faults += (in_c != plans[:, :, 0]).sum()
        reports.append((max(errors.max(), errors_in_c.max()), int(faults)))
    return reports
