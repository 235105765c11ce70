"""Times nubar and its peers on the same models, in one run.

    cargo bench                  # builds nubar and writes the models
    pip install scipy graphillion repyability gen_adequacy
    python3 benches/peers.py
"""

import csv
import json
import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from gen_adequacy import Generator, SingleNodeSystem
from graphillion import GraphSet
from numpy import loadtxt
from repyability import Network, NonRepairableRBD
from repyability.rbd.redundancy_allocation import ComponentOption
from scipy.stats import poisson_binom
from surpyval import FixedEventProbability

TARGET = Path(__file__).resolve().parent.parent / "target"


def timed(work: Callable[[], float], runs: int) -> tuple[float, float]:
    """The median time in seconds, and the availability."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        availability = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), float(availability)


def nubar(model: str, phases: list[str]) -> tuple[float, float]:
    command = [TARGET / "release/nubar", "eval", TARGET / "tmp" / model, "--timing", "--format", "json"]
    runs = [json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(7)]
    seconds = statistics.median(sum(run["timing"][phase] for phase in phases) for run in runs)
    return seconds, runs[0]["availability"]


def found(model: str, pattern: str) -> list:
    return re.findall(pattern, (TARGET / "tmp" / model).read_text())


def scipy_half_of() -> tuple[float, float]:
    chances = [float(p) for p in found("half-of-10000.yaml", r"p: ([\d.]+)")]
    return timed(lambda: poisson_binom.sf(len(chances) // 2 - 1, chances), 7)


def graphillion_ladder() -> tuple[float, float]:
    chances, cell = {}, 0
    for slot, p in found("ladder-10000.yaml", r"\b([abc]): ([\d.]+)"):
        cell += slot == "a"
        top, bottom = 2 * cell + 2, 2 * cell + 3
        chances[{"a": (top - 2, top), "b": (top, bottom), "c": (bottom - 2, bottom)}[slot]] = float(p)
    GraphSet.set_universe(list(chances), traversal="as-is")
    return timed(lambda: GraphSet.reliability(chances, [2, 2 * cell + 3]), 5)


def repyability_grid() -> tuple[float, float]:
    ends = found("grid-10.yaml", r"from: (\w+), to: (\w+)")
    links = {f"e{index}": (one, other, 0.1) for index, (one, other) in enumerate(ends)}
    return timed(lambda: Network(links, "v0", "v99").sf(), 3)


def adequacy_year() -> tuple[float, float]:
    folder = Path(os.environ["CAPACITY_SYSTEMS"])
    rows = list(csv.reader((folder / "rts79-units.csv").read_text().splitlines()))[1:]
    loads = 2850 * loadtxt(folder / "rts79-load.csv", skiprows=1)
    figures = [(int(count), int(size), float(up), float(up) + float(down)) for _, count, size, up, down in rows]

    def year() -> float:
        units = [
            Generator(unit_capacity=size, unit_availability=up / cycle, unit_mtbf=cycle, unit_count=count)
            for count, size, up, cycle in figures
        ]
        system = SingleNodeSystem(units, loads)
        system.epns()
        return 1 - system.lole() / len(loads)

    return timed(year, 7)


def fyffe_front() -> None:
    """nubar's time is that of the whole command, less that of `eval` on the same file."""
    model = TARGET.parent / "tests/fixtures/designs/fyffe.yaml"
    stages: dict[str, list[ComponentOption]] = {}
    for stage, kind, p, cost in re.findall(r"name: (s\d+)(t\d), p: ([\d.]+), cost: (\d+)", model.read_text()):
        part = FixedEventProbability.from_params(1 - float(p))
        stages.setdefault(stage, []).append(ComponentOption(kind, part, float(cost)))
    line = ["in", *stages, "out"]
    system = NonRepairableRBD(list(zip(line, line[1:])), {stage: kinds[0].reliability for stage, kinds in stages.items()})
    theirs, their_best = timed(lambda: system.redundancy_front(stages, budget=130, max_units=8)[-1].reliability, 5)

    def run(*words: str) -> bytes:
        return subprocess.run([TARGET / "release/nubar", *words, model], capture_output=True, check=True).stdout

    question = ["design", "--front", "--budget", "130"]
    ours = timed(lambda: len(run(*question)), 15)[0] - timed(lambda: len(run("eval")), 15)[0]
    our_best = json.loads(run(*question, "--format", "json"))[-1]["availability"]
    compare("Fyffe's front", "RePyability", (theirs, their_best), (ours, our_best), 5)


def compare(work: str, peer: str, their_run: tuple[float, float], our_run: tuple[float, float], target: int) -> None:
    (theirs, their_result), (ours, our_result) = their_run, our_run
    if abs(our_result / their_result - 1) > 1e-9:
        raise SystemExit(f"{work}: nubar gives {our_result} and {peer} gives {their_result}")
    verdict = "met" if theirs >= target * ours else "MISSED"
    print(f"{work}: {peer} {theirs * 1e3:.1f} ms, nubar {ours * 1e3:.2f} ms, {theirs / ours:.0f}x [{target}x: {verdict}]")


def main() -> None:
    computing = ["compile_s", "evaluate_s"]
    cases = [
        ("5,000-out-of-10,000", "SciPy", scipy_half_of, "half-of-10000.yaml", computing, 25),
        ("10,000 ladder cells", "Graphillion", graphillion_ladder, "ladder-10000.yaml", computing, 100),
        ("10x10 grid", "RePyability", repyability_grid, "grid-10.yaml", ["load_s", *computing], 3),
    ]
    if "CAPACITY_SYSTEMS" in os.environ:
        cases.append(("IEEE test system", "gen_adequacy", adequacy_year, "operation.yaml", computing, 10))
    for work, peer, measure, model, phases, target in cases:
        compare(work, peer, measure(), nubar(model, phases), target)
    fyffe_front()


if __name__ == "__main__":
    main()
