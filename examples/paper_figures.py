"""Redraw the table and every figure of Gürbüzbalaban's paper; docs/paper.md has the reference."""

import math

import matplotlib.pyplot as plt
import numpy as np
from _output import finish, options

import gmm_control as gmm

STAR = {"marker": "*", "markersize": 13, "color": "white", "markeredgecolor": "k", "linestyle": ""}


def panels(title: str, columns: int = 2, size: tuple[float, float] = (10, 4.2)):
    figure, axes = plt.subplots(1, columns, figsize=size, layout="constrained")
    figure.suptitle(title)
    return figure, axes


def table() -> str:
    """Rate, gain and peak of each tuning. With mu = 1/2 the floor is 1."""
    mu, L = 0.5, 30
    methods = [*gmm.standard_methods(mu, L).values()]
    short = gmm.nesterov(mu, L, alpha=0.5 / L)
    methods.insert(5, gmm.Method(short.alpha, short.beta, short.nu, "NAG, alpha = 1/(2L)"))
    return str(gmm.compare(methods, [mu, L]))


def what_the_gain_measures() -> plt.Figure:
    """The area under the suboptimality is at most the squared gain times the errors' energy."""
    figure, ax = panels("The gain bounds the area under the suboptimality", 1, (6.4, 4.2))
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
    figure, axes = panels("Gradient descent, mu = 1, L = 3")
    fastest = gmm.fastest_gradient_descent(mu, L)
    for ax, value in zip(axes, (gmm.hinf_norm, gmm.convergence_rate), strict=True):
        ax.plot(fastest.alpha, value(fastest, [mu, L]), label="fastest", zorder=3, **STAR)
    gmm.parameter_map(np.linspace(0.002, 0.7, points), 0, 0, [mu, L]).plot(axes)
    return figure


def momentum_map(family: str, points: int) -> plt.Figure:
    mu, L = 1, 3
    nesterov = family == "Nesterov"
    figure, axes = panels(f"{family}, mu = 1, L = 3", size=(10, 4.8))
    alpha = np.linspace(0.002, 0.9 if nesterov else 1.4, points)[None, :]
    beta = np.linspace(0, 1.9 if nesterov else 1.35, points)[:, None]
    fastest = (gmm.fastest_nesterov if nesterov else gmm.heavy_ball)(mu, L)
    usual = [gmm.nesterov(mu, L, alpha=a) for a in np.linspace(0.002, 1 / L, 50)]
    for ax in axes:
        ax.plot(fastest.alpha, fastest.beta, label="fastest", zorder=3, **STAR)
        if nesterov:
            curve = [m.alpha for m in usual], [m.beta for m in usual]
            ax.plot(*curve, "k--", label="usual momentum", zorder=3)
    gmm.parameter_map(alpha, beta, beta * nesterov, [mu, L]).plot(axes)
    return figure


def pareto_fronts(points: int) -> plt.Figure:
    figure, axes = panels("Pareto fronts, mu = 0.5, L = 30; right: the fast end", size=(11, 4.4))
    for family in ("gmm", "hb", "nag", "gd"):
        front = gmm.pareto_front(0.5, 30, family, points=points)
        front.plot(axes[0], named=family == "gd", show_legend=False)
        front.plot(axes[1], named=family == "gd")
    axes[1].set_xlim(0.765, 0.88)
    return figure


def spectral_value_sets(title: str, methods: list[gmm.Method]) -> plt.Figure:
    """Around the epsilon at which each set touches the unit circle."""
    figure, axes = panels(title, size=(12.5, 4.2))
    for ax, method in zip(axes, methods, strict=True):
        critical = gmm.stability_radius(method, [0.5, 3]).radius
        region = gmm.spectral_value_set(method, [0.5, 3], critical)
        region.plot(ax, epsilons=critical * np.array([0.2, 0.5, 2]))
        ax.set_title(f"{method.name}, beta = {method.beta:.4g}")
    return figure


def quadratic_experiment() -> plt.Figure:
    figure, axes = panels("Worst-case errors with h = 0.1 on the cycle-graph Laplacian")
    f, steps = gmm.problems.cycle_laplacian(), 150
    quadratic = gmm.Quadratic(f.hessian(f.minimizer))
    fragile = (gmm.heavy_ball, gmm.fastest_gradient_descent)
    robust = (gmm.rs_heavy_ball, gmm.nesterov, gmm.rs_gradient_descent)
    for ax, tunings in zip(axes, (fragile, robust), strict=True):
        for method in (tuning(f.mu, f.L) for tuning in tunings):
            errors = gmm.worst_case_input(method, quadratic, h=0.1).signal(steps)
            gmm.simulate(method, f, f.minimizer, steps, errors).plot(ax)
    return figure


def nonquadratic_experiment(dimension: int, steps: int) -> plt.Figure:
    figure, ax = panels("Trading rate for robustness on a non-quadratic", 1, (6.4, 4.2))
    f = gmm.problems.smooth_nonquadratic(dimension=dimension)
    for epsilon in (0, 0.05, 0.1):
        design = gmm.nesterov_tradeoff(f.mu, f.L, epsilon)
        run = gmm.adversarial_response(design.method, f, steps)
        label = f"epsilon = {epsilon:.0%}: gain {run.gain:.3f}, bound {design.bound:.3f}"
        run.plot(ax, label=label)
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
        gain=what_the_gain_measures(),
        gradient_descent=gradient_descent(points),
        nesterov_map=momentum_map("Nesterov", points),
        heavy_ball_map=momentum_map("Heavy ball", points),
        pareto_fronts=pareto_fronts(math.isqrt(points) * 3),
        nesterov_sets=spectral_value_sets("Spectral value sets, mu = 0.5, L = 3", [nag, heavy]),
        appendix_sets=spectral_value_sets("Spectral value sets, mu = 0.5, L = 3", others),
        quadratic_experiment=quadratic_experiment(),
        nonquadratic_experiment=nonquadratic_experiment(
            *(10, 40) if arguments.quick else (100, 300)
        ),
    )
    if arguments.output:
        (arguments.output / "table.txt").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
