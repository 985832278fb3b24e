"""Give lines five generated models and a peak, verify each balance, and print its gap.

    python benchmarks/mixed_models.py FILE... [--peaks 120 110] [--layout U]

Each file is a rule file with whole times, a cycle and no unit. A third of its tasks differ by
model, and one model does without each tenth of those. The means stay close to the file's times.
Each line is also solved without a peak, to show that the peak binds.
"""

import argparse
import random
import re
import time
from fractions import Fraction
from pathlib import Path

import taktline
from rulelang.figures import Figures
from rulelang.verifier import is_valid
from taktline.engine.auto import compile_kernels

MIX = {"sedan": 413, "wagon": 247, "coupe": 151, "van": 122, "pickup": 67}
SHARE_THAT_DIFFERS = 1 / 3
SHARE_SKIPPED = 0.1
SPREAD = 0.4


def mixed(text: str, longest: int, seed: int) -> str:
    """The rules with a time for each model, and none above `longest`."""
    chance = random.Random(seed)
    # A line would have no balance if tasks that must share a station passed the peak there.
    tied = set(re.split(r"[,\s]+", " ".join(re.findall(r"(?m)^together (.*)", text))))

    def with_models(task: re.Match[str]) -> str:
        if chance.random() >= SHARE_THAT_DIFFERS or task[1] in tied:
            return task[0]
        factors = {model: chance.uniform(1 - SPREAD, 1 + SPREAD) for model in MIX}
        if chance.random() < SHARE_SKIPPED:
            factors[chance.choice(list(MIX))] = 0
        scale = sum(MIX.values()) / sum(MIX[model] * factors[model] for model in MIX)
        times = {model: min(longest, int(int(task[2]) * scale * factors[model])) for model in MIX}
        return task[0] + "".join(f" {model} {own}" for model, own in times.items())

    mix = ", ".join(f"{model} {quantity}" for model, quantity in MIX.items())
    return re.sub(r"(?m)^task (\S+) (\d+)\b[^#\n]*", with_models, text) + f"\nmodels {mix}\n"


def solved(text: str, arguments: argparse.Namespace) -> tuple[taktline.Result, float]:
    problem = taktline.parse(f"{text}layout {arguments.layout}\nminimize operators\n")
    limits = {"time_limit": arguments.time_limit, "workers": arguments.workers}
    start = time.perf_counter()
    result = taktline.solve(problem, seed=arguments.seed, **limits)
    if result.balance is None or not is_valid(problem, result.balance):
        raise SystemExit("No valid balance")
    return result, time.perf_counter() - start


def measure(file: Path, arguments: argparse.Namespace) -> None:
    plain = taktline.load(file)
    assert plain.cycle_limit
    cycle = plain.cycle_limit * plain.tick
    text = mixed(file.read_text(), int(cycle * min(arguments.peaks) / 100), arguments.seed)
    free, _ = solved(text, arguments)
    assert free.balance
    loads = Figures(free.problem, free.balance).model_loads
    highest = [max(own) * free.problem.tick / cycle for own in loads]
    print(f"{file.name:20} no peak    {free.operators:4}  bound {free.objectives[0].bound:<4g}")
    for peak in arguments.peaks:
        result, seconds = solved(f"{text}peak {peak}%\n", arguments)
        goal, past = result.objectives[0], sum(load > Fraction(peak, 100) for load in highest)
        print(
            f"{file.name:20} peak {peak}%  {goal.value:4g}  bound {goal.bound:<4g} "
            f"gap {goal.value / goal.bound - 1:5.1%}  {seconds:5.2f} s  "
            f"without the peak, {past} stations pass it",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--peaks", type=int, nargs="+", default=[120, 110, 105], help="per cents")
    parser.add_argument("--layout", default="straight")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    compile_kernels()
    for file in arguments.files:
        measure(file, arguments)


if __name__ == "__main__":
    main()
