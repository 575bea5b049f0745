"""A controller as one file of C99. Only `name` and numbers enter it."""

import re
import textwrap
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

from .._base import checks
from .floats import LARGEST_STATE, FloatSolver
from .integers import IntegerSolver, Solver

_WIDTH = 100
_KEYWORDS = """
    auto break case char const continue default do double else enum extern float for goto if inline
    int long register restrict return short signed sizeof static struct switch typedef union
    unsigned void volatile while
""".split()  # noqa: SIM905

_COMMENT = """\
/* A predictive controller, written by gmm-control.
 *
 *     int {name}_solve(const {word} *x, {word} *u);
 *
{paragraphs}
 */
"""

_DOUBLE = """\
#include <float.h>

#if FLT_RADIX != 2 || DBL_MANT_DIG < 53
#error "the error bound needs a double of 53 bits"
#endif

int {name}_solve(const double *x, double *u);

static double {name}_clip(double value, double lower, double upper)
{{
    value = value > lower ? value : lower;
    return value < upper ? value : upper;
}}

static double {name}_abs(double value)
{{
    return value < 0 ? -value : value;
}}

/* Four partial sums, which do not wait for one another. */
static inline double {name}_dot(const double *a, const double *b, int n)
{{
    double sum[4] = {{0, 0, 0, 0}};
    for (int j = 0; j + 3 < n; j += 4) {{
        sum[0] += a[j] * b[j];
        sum[1] += a[j + 1] * b[j + 1];
        sum[2] += a[j + 2] * b[j + 2];
        sum[3] += a[j + 3] * b[j + 3];
    }}
    for (int j = n - n % 4; j < n; j++)
        sum[0] += a[j] * b[j];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}}

int {name}_solve(const double *x, double *u)
{{
{constants}

    double now[VARIABLES], change[VARIABLES], y[VARIABLES], linear[VARIABLES];
    double size = 0;

    for (int j = 0; j < STATES; j++) {{
        if (!({name}_abs(x[j]) <= largest_state))
            return 1;
        size = {name}_abs(x[j]) > size ? {name}_abs(x[j]) : size;
    }}
    for (int i = 0; i < VARIABLES; i++) {{
        const double error = F_error[i] * size;
        const double sum = {name}_dot(F[i], x, STATES);
        if (error > allowed_error && {name}_abs(sum) - error < saturation)
            return 1;
        linear[i] = {name}_clip(sum, -saturation, saturation);
        now[i] = centre[i];
        change[i] = 0;
    }}

    for (long k = 0; k < steps; k++) {{
        for (int i = 0; i < VARIABLES; i++)
            y[i] = now[i] + nu * change[i];
        for (int i = 0; i < VARIABLES; i++) {{
            const double step = beta * change[i] - linear[i] - {name}_dot(H[i], y, VARIABLES);
            const double next = {name}_clip(now[i] + step, lower[i], upper[i]);
            change[i] = next - now[i];
            now[i] = next;
        }}
    }}

    for (int i = 0; i < INPUTS; i++)
        u[i] = now[i];
    return 0;
}}
"""

_INTEGER = """\
#include <stdint.h>

int {name}_solve(const int32_t *x, int32_t *u);

/* sum / 2^shift to the nearest integer. The offset keeps what is shifted from being negative. */
static int64_t {name}_round(int64_t sum, int shift)
{{
    const int64_t offset = (int64_t)1 << 62, half = (int64_t)1 << (shift - 1);
    return (int64_t)(((uint64_t)(sum + offset) + (uint64_t)half) >> shift) - (offset >> shift);
}}

static int32_t {name}_clip(int64_t value, int32_t lower, int32_t upper)
{{
    value = value > lower ? value : lower;
    return (int32_t)(value < upper ? value : upper);
}}

int {name}_solve(const int32_t *x, int32_t *u)
{{
{constants}

    int32_t now[VARIABLES], change[VARIABLES], y[VARIABLES];
    int64_t linear[VARIABLES];

    for (int j = 0; j < STATES; j++)
        if (x[j] < -largest_state || x[j] > largest_state)
            return 1;
    for (int i = 0; i < VARIABLES; i++) {{
        int64_t sum = 0;
        for (int j = 0; j < STATES; j++)
            sum += (int64_t)F[i][j] * x[j];
        linear[i] = {name}_round(sum, F_SHIFT);
        now[i] = centre[i];
        change[i] = 0;
    }}

    for (long k = 0; k < steps; k++) {{
        for (int i = 0; i < VARIABLES; i++)
            y[i] = (int32_t)(now[i] + {name}_round((int64_t)nu * change[i], NU_SHIFT));
        for (int i = 0; i < VARIABLES; i++) {{
            int64_t sum = (int64_t)beta * change[i];
            int32_t next;
            for (int j = 0; j < VARIABLES; j++)
                sum -= (int64_t)H[i][j] * y[j];
            next = {name}_clip(now[i] - linear[i] + {name}_round(sum, H_SHIFT), lower[i], upper[i]);
            change[i] = next - now[i];
            now[i] = next;
        }}
    }}

    for (int i = 0; i < INPUTS; i++)
        u[i] = now[i];
    return 0;
}}
"""


def double_source(solver: FloatSolver, name: str) -> str:
    """The file for double precision."""
    problem = solver.problem
    guarantee = (
        f"{_guarantee(solver.tolerance)} That includes all rounding, provided that the compiler "
        "keeps the rules of floating point: no -ffast-math."
    )
    refusal = (
        "is not finite, or is so large that rounding could break the guarantee. No x is too large "
        f"whose entries are within +-{digits(solver.max_state, ROUND_FLOOR)}."
    )
    constants = [
        *_sizes(solver),
        _constant("double", "beta", solver.method.beta),
        _constant("double", "nu", solver.method.nu),
        _constant("double", "lower", problem.lower),
        _constant("double", "upper", problem.upper),
        _constant("double", "centre", problem.centre),
        "/* H and F, times the stepsize. */",
        _constant("double", "H", solver.hessian),
        _constant("double", "F", solver.linear),
        "/* The rounding of F x grows with x. It is harmless where it is below allowed_error, and",
        " * where the term is past saturation, which holds that input at a bound. */",
        _constant("double", "F_error", solver.linear_error),
        _constant("double", "allowed_error", solver.allowed_error),
        _constant("double", "saturation", solver.saturation),
        _constant("double", "largest_state", LARGEST_STATE),
    ]
    return _file(_DOUBLE, name, "double", _paragraphs(solver, guarantee, refusal), constants)


def integer_source(solver: IntegerSolver, name: str) -> str:
    """The file for 32-bit integers."""
    guarantee = (
        f"{_guarantee(solver.proved_error(solver.steps))} That includes all rounding, and that "
        "of the true state to the nearest integer. No word and no sum overflows."
    )
    refusal = f"has an entry outside +-{solver.state_limit}, which stands for {solver.max_state}."
    scale = f"x and u are the true values times 2^{solver.fraction_bits}."
    constants = [
        *_sizes(solver),
        "/* H and beta are scaled by 2^H_SHIFT, F by 2^F_SHIFT, and nu by 2^NU_SHIFT. */",
        f"enum {{ H_SHIFT = {solver.update.shift}, F_SHIFT = {solver.linear.shift}, "
        f"NU_SHIFT = {solver.nu.shift} }};",
        _constant("int32_t", "beta", solver.update.values[0, -1]),
        _constant("int32_t", "nu", solver.nu.values[0, 0]),
        _constant("int32_t", "largest_state", solver.state_limit),
        "/* The bounds are rounded inwards. */",
        _constant("int32_t", "lower", solver.lower),
        _constant("int32_t", "upper", solver.upper),
        _constant("int32_t", "centre", solver.centre),
        "/* H and F, times the stepsize. */",
        _constant("int32_t", "H", solver.update.values[:, :-1]),
        _constant("int32_t", "F", solver.linear.values),
    ]
    paragraphs = [scale, *_paragraphs(solver, guarantee, refusal)]
    return _file(_INTEGER, name, "int32_t", paragraphs, constants)


def _file(code: str, name: str, word: str, paragraphs: list[str], constants: list[str]) -> str:
    checks.instance("name", name, str)
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) or name in _KEYWORDS:
        raise ValueError(
            "name must be a C identifier that is not reserved: an ASCII letter, then letters, "
            f"digits or underscores, and no keyword; got {checks.describe(name)}"
        )
    filled = (
        textwrap.fill(text, _WIDTH, initial_indent=" * ", subsequent_indent=" * ")
        for text in paragraphs
    )
    comment = _COMMENT.format(name=name, word=word, paragraphs="\n *\n".join(filled))
    return comment + code.format(name=name, constants=textwrap.indent("\n".join(constants), "    "))


def _paragraphs(solver: Solver, guarantee: str, refusal: str) -> list[str]:
    problem = solver.problem
    entries = problem.linear.shape[1]
    m = problem.inputs
    stack = problem.variables * (3 * 4 + 8 if isinstance(solver, IntegerSolver) else 4 * 8)
    n = (entries - m) // 2
    x = f"xd ({n}), ud ({m}) and the state ({n})" if problem.reference else "the state"
    return [
        f"x has length {entries}, and holds {x}. The function writes the first input to u, of "
        f"length {m}, and returns 0. "
        f"It returns 1, and leaves u alone, if x {refusal}",
        f"Problem: minimize U'HU/2 + (Fx)'U with lower <= U <= upper. U holds the inputs over a "
        f"horizon of {problem.horizon} samples, and the cost is half the sum of the weighted "
        f"squares of the predicted states and inputs. H has the condition number "
        f"{problem.quadratic.kappa:.4g}.",
        f"Method: {solver.steps} steps of a projected momentum method, from the centre of the box. "
        f"That takes {multiplications(solver)} multiplications for each call. No memory is "
        f"allocated, and none is kept between calls. The stack holds {stack} bytes of arrays.",
        guarantee,
    ]


def multiplications(solver: Solver) -> int:
    """For each sample: ``F x``, and at each step ``H y`` and the two terms of momentum."""
    d = solver.problem.variables
    return solver.problem.linear.size + solver.steps * d * (d + 2)


def _guarantee(error: float) -> str:
    return (
        f"Guarantee: U is within its bounds, and within {digits(error)} of the "
        "optimum in the 2-norm."
    )


def digits(value: float, rounding: str = ROUND_CEILING) -> str:
    """Three digits, rounded to the safe side."""
    return f"{float(Context(3, rounding).create_decimal(repr(value))):g}"


def _sizes(solver: Solver) -> list[str]:
    variables, states = solver.problem.linear.shape
    inputs = solver.problem.inputs
    return [
        f"enum {{ STATES = {states}, INPUTS = {inputs}, VARIABLES = {variables} }};",
        _constant("long", "steps", solver.steps),
    ]


def _constant(kind: str, name: str, value: Any) -> str:
    """A declaration, with the shortest decimals that give the same number back."""
    array = np.asarray(value)
    if not array.ndim:
        return f"static const {kind} {name} = {array.item()!r};"
    rows = [", ".join(map(repr, row)) for row in np.atleast_2d(array).tolist()]
    lines = [f"{{{row}}}," for row in rows] if array.ndim == 2 else rows
    wrapped = (
        textwrap.fill(
            line,
            _WIDTH - 4,
            initial_indent=" " * 4,
            subsequent_indent=" " * (3 + array.ndim),
            break_on_hyphens=False,
        )
        for line in lines
    )
    shape = "".join(f"[{size}]" for size in array.shape)
    return "\n".join([f"static const {kind} {name}{shape} = {{", *wrapped, "};"])
