"""One library's process in a race: a JSON request on each line of its input, and a JSON answer to each."""

import gc
import importlib
import importlib.metadata
import json
import os
import re
import sys
from pathlib import Path
from time import perf_counter
from typing import Any, cast

import numpy as np
from problem import Contestant, Evaluation, Prepared, Problem, Watch, read_table

MOST_RUNS = 7
ENOUGH_SECONDS = 4.0


def memory(key: str) -> int:
    return 1024 * int(re.findall(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def best_run(evaluate: Evaluation) -> dict[str, Any]:
    """Runs are repeated while they are short, so that no first call's set-up counts."""
    times: list[float] = []
    while len(times) < MOST_RUNS and sum(times) < ENOUGH_SECONDS:
        if isinstance(evaluate, Prepared):
            evaluate.prepare()
        start = perf_counter()
        value, gradient = evaluate()
        times.append(perf_counter() - start)
    return {
        "seconds": min(times),
        "value": value,
        "gradient": None if gradient is None else gradient.tolist(),
    }


def answer(contestant: Contestant, table: Any, threads: int, request: dict[str, Any]) -> dict[str, Any]:
    def rows(first: int, end: int) -> Problem:
        return Problem(np.ascontiguousarray(table[first:end, :-1]), table[first:end, -1].copy(), threads)

    method, setting, count = request["method"], request["setting"], request["rows"]
    if request["task"] != "fit":
        return best_run(contestant.evaluation(method, setting, rows(0, count), request["task"] == "gradient"))
    contestant.fit(method, min(setting, 8), rows(0, 16), Watch(rows(0, 16), -np.inf, 0))  # loads what is lazy
    watch = Watch(rows(count, count + count // 2), request["target"], request["limit"])
    contestant.fit(method, setting, rows(0, count), watch)
    return {"seconds": watch.seconds, "nlpd": watch.nlpd, "seconds_to_target": watch.reached_at}


def main() -> None:
    # Libraries may print, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    contestant = cast(Contestant, importlib.import_module(f"with_{sys.argv[1]}"))
    table, threads = read_table(Path(sys.argv[2])), int(sys.argv[3])
    versions = " ".join(f"{name}={importlib.metadata.version(name)}" for name in contestant.PACKAGES)
    idle = memory("VmRSS")
    for line in sys.stdin:
        gc.collect()
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        result = answer(contestant, table, threads, json.loads(line))
        print(json.dumps(result | {"bytes": memory("VmHWM") - idle, "versions": versions}), file=answers)


if __name__ == "__main__":
    main()
