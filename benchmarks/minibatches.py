"""The manual's recipe for minibatches against real minibatch SGD: python -m benchmarks.minibatches

Each of scikit-learn's five small data sets is standardized and given the ridge 1e-3. The recipe
asks for five times the speed of lr 0.01 with momentum 0.9. Where that is refused, both the rate and
the batch that the refusal names are followed. Names of data sets as arguments run only those.
"""

import sys

import gmm_control as gmm
from referees.recipe import Ridge, advice

NAMES = "diabetes", "wine", "iris", "breast_cancer", "digits"


def follow(name: str, problem: Ridge, batch: int, rate: float) -> list[float]:
    """The measured level over the predicted one, for each design that comes of this request."""
    try:
        method = problem.recipe(batch, rate)
    except ValueError as refusal:
        slower, larger = advice(refusal)
        print(f"| {name} | {batch} | {rate:.6f} | refused | | |", flush=True)
        return follow(name, problem, batch, slower) + follow(name, problem, larger, rate)
    predicted = gmm.minibatch_level(method, problem.f, batch)
    measured = problem.level(method, batch)
    figures = f"{predicted:.2e} | {measured:.2e} | {measured / predicted:.2f}"
    print(f"| {name} | {batch} | {rate:.6f} | {figures} |", flush=True)
    return [measured / predicted]


if __name__ == "__main__":
    print("| data | batch | rate | predicted f - f* | measured | ratio |\n" + "|---" * 6 + "|")
    ratios = []
    for name in sys.argv[1:] or NAMES:
        problem = Ridge(name)
        for batch in (8, 32, 128):
            ratios += follow(name, problem, batch, problem.rate)
    worst = max(abs(ratio - 1) for ratio in ratios)
    print(f"\n{len(ratios)} designs; the worst is {worst:.1%} from its prediction (target: 20%)")
    sys.exit(int(worst > 0.2))
