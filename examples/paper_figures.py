"""Redraw the table and the figures of Gürbüzbalaban's paper, which docs/theory/paper.md cites.

Its Pareto fronts are in fronts.py.
"""

import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

#: Light faces with a dark edge show on both ends of a color map.
MARK = {"color": "white", "markeredgecolor": "k", "linestyle": "", "zorder": 4, "clip_on": False}
STAR, DIAMOND = MARK | {"marker": "*", "markersize": 17}, MARK | {"marker": "D", "markersize": 9}


def panels(title: str, columns: int = 2, size: tuple[float, float] = (10, 4.2)):
    figure, axes = plt.subplots(1, columns, figsize=size, layout="constrained")
    figure.suptitle(title)
    return figure, axes


def table() -> str:
    """The rate and the H-infinity norm of each tuning. With mu = 1/2 the lowest norm is 1."""
    mu, L = 0.5, 30
    methods = [*gmm.standard_methods(mu, L).values()]
    short = gmm.nesterov(mu, L, alpha=0.5 / L)
    methods.insert(5, gmm.Method(short.alpha, short.beta, short.nu, "NAG, alpha = 1/(2L)"))
    return str(gmm.compare(methods, [mu, L]))


def what_the_norm_measures() -> plt.Figure:
    """The area under the suboptimality is at most the squared norm times the errors' energy."""
    figure, ax = panels("The H∞ norm bounds the area under the suboptimality", 1, (6.4, 4.2))
    spectrum = [0.5, 3]
    for method in (gmm.heavy_ball(*spectrum), gmm.nesterov(*spectrum)):
        worst = gmm.worst_case_input(method, spectrum, h=0.05)
        run = gmm.simulate(method, spectrum, [0, 0], 70, worst.signal(70))
        label = f"{method.name}: area {run.suboptimality.sum():.2f}, at most {worst.norm**2:.2f}"
        line = run.plot(ax, label=label).lines[0, 0][0]
        ax.fill_between(range(70), run.suboptimality, color=line.get_color(), alpha=0.15)
    return figure


def gradient_descent(points: int) -> plt.Figure:
    mu, L = 1, 3
    figure, axes = panels("Gradient descent loses robustness before its fastest stepsize (κ = 3)")
    fastest = gmm.fastest_gradient_descent(mu, L)
    for ax, value in zip(axes, (gmm.hinf_norm, gmm.convergence_rate), strict=True):
        ax.plot(fastest.alpha, value(fastest, [mu, L]), label="fastest", **STAR)
    gmm.parameter_map(np.linspace(0.002, 0.7, points), 0, 0, [mu, L]).plot(axes)
    return figure


def momentum_map(family: str, points: int) -> plt.Figure:
    mu, L = 1, 3
    nesterov = family == "Nesterov"
    claim = "is optimally robust" if nesterov else "is not optimally robust, but RS-HB is"
    figure, axes = panels(f"{family}: the fastest tuning {claim} (κ = 3)", size=(11, 5.6))
    alpha = np.linspace(0.002, 0.9 if nesterov else 1.4, points)[None, :]
    beta = np.linspace(0, 1.9 if nesterov else 1.35, points)[:, None]
    fastest = (gmm.fastest_nesterov if nesterov else gmm.heavy_ball)(mu, L)
    usual = [gmm.nesterov(mu, L, alpha=a) for a in np.linspace(0.002, 1 / L, 50)]
    for ax in axes:
        ax.plot(fastest.alpha, fastest.beta, label="fastest", **STAR)
        if nesterov:
            curve = [m.alpha for m in usual], [m.beta for m in usual]
            ax.plot(*curve, "k--", label="usual momentum", zorder=3)
        else:
            robust = gmm.rs_heavy_ball(mu, L)
            ax.plot(robust.alpha, robust.beta, label=robust.name, **DIAMOND)
    gmm.parameter_map(alpha, beta, beta * nesterov, [mu, L]).plot(axes)
    return figure


def spectral_value_sets(title: str, methods: list[gmm.Method]) -> plt.Figure:
    """Around the epsilon at which each set touches the unit circle."""
    figure, axes = panels(f"{title}: spectral value sets at κ = 6", size=(13, 4.4))
    for ax, method in zip(axes, methods, strict=True):
        critical = gmm.stability_radius(method, [0.5, 3]).radius
        region = gmm.spectral_value_set(method, [0.5, 3], critical)
        region.plot(ax, epsilons=critical * np.array([0.2, 0.5, 2]))
        ax.set_title(f"{method.name}, β = {method.beta:.4g}")
    return figure


def quadratic_experiment() -> plt.Figure:
    title = "Under their worst errors, the fastest tunings stray farthest (cycle graph, κ = 401)"
    figure, ax = panels(title, 1, (10, 5))
    f, steps = gmm.problems.cycle_laplacian(), 150
    quadratic = gmm.Quadratic(f.hessian(f.minimizer))
    fragile = (gmm.heavy_ball, gmm.fastest_gradient_descent)
    for tuning in (*fragile, gmm.rs_heavy_ball, gmm.nesterov, gmm.rs_gradient_descent):
        method = tuning(quadratic)
        errors = gmm.worst_case_input(method, quadratic, h=0.1).signal(steps)
        run = gmm.simulate(method, f, f.minimizer, steps, errors)
        run.plot(ax, log=True, label=f"{method.name}: area {run.suboptimality.sum():.4g}")
    ax.set_ylim(1e-3, None)
    return figure


def nonquadratic_experiment(dimension: int, steps: int) -> plt.Figure:
    """A short run hides most of a slow method's response, and so shows a false trade-off."""
    figure, ax = panels("Slowing NAG lowers its bound, not its long-run amplification", 1, (8, 5))
    f = gmm.problems.smooth_nonquadratic(dimension=dimension)
    horizons = [steps // 30, steps // 10, steps // 3, steps]
    for epsilon, marker, color in ((0, "o", "#004D38"), (0.05, "s", "#009E73"), (0.1, "^", "#6C9")):
        design = gmm.nesterov_tradeoff(f.mu, f.L, epsilon)
        runs = (gmm.adversarial_response(design.method, f, n, h=2 / n, trials=0) for n in horizons)
        gains = [run.gain for run in runs]
        ax.semilogx(horizons, gains, marker=marker, color=color, label=f"ε = {epsilon:.0%}")
        ax.axhline(design.bound, color=color, linestyle="--")
    ax.plot([], [], "--", color="0.4", label="the paper's bound")
    ax.set(xlabel="steps in the run", ylabel="amplification of the worst errors found")
    ax.legend(loc="lower right")
    return figure


def main() -> None:
    arguments = options(__doc__)
    points = 40 if arguments.quick else 400
    nag = gmm.nesterov(0.5, 3)
    heavy = gmm.Method(nag.alpha, *[0.9 / (1 - nag.alpha * 0.5)] * 2, "NAG")
    others = [gmm.heavy_ball(0.5, 3), gmm.triple_momentum(0.5, 3)]
    print(text := table())
    finish(
        arguments.output,
        gain=what_the_norm_measures(),
        gradient_descent=gradient_descent(points),
        nesterov_map=momentum_map("Nesterov", points),
        heavy_ball_map=momentum_map("Heavy ball", points),
        nesterov_sets=spectral_value_sets("Too much momentum makes NAG fragile", [nag, heavy]),
        appendix_sets=spectral_value_sets("HB and TMM are first destabilized at ω = π", others),
        quadratic_experiment=quadratic_experiment(),
        nonquadratic_experiment=nonquadratic_experiment(
            *(10, 90) if arguments.quick else (100, 3000)
        ),
    )
    if arguments.output:
        (arguments.output / "table.txt").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
