"""Time `taktline price` from start to exit, and count the rules that it settles.

python benchmarks/price.py examples/shorts.rules --time-limit 10 --one-by-one
"""

import argparse
import json
import subprocess
import sys
from time import perf_counter

import taktline
from taktline.commands.price.variants import Variants

_TOLERANCE = 0.0011


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument(
        "--one-by-one",
        action="store_true",
        help="also solve each variant from nothing, within the same limit, and compare the values",
    )
    given = parser.parse_args()
    print("seconds  rules  settled  on the first objective  cost something  smallest set  file")
    for file in given.files:
        command = [sys.executable, "-m", "taktline", "price", file, "--json"]
        command += ["--time-limit", str(given.time_limit), "--workers", str(given.workers)]
        start = perf_counter()
        output = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
        seconds = perf_counter() - start
        document = json.loads(output)
        prices, free = document["prices"], document["free"]
        dear = sum(bool(price["saves"]) for price in prices)
        print(
            f"{seconds:7.1f} {free + len(prices):6} {free + sum(p['proved'] for p in prices):8} "
            f"{free + sum(bool(p['proved_objectives']) for p in prices):23} "
            f"{dear:15}  {document['smallest_set_status']:12}  {file}"
        )
        if given.one_by_one:
            _solve_one_by_one(file, document, given.time_limit, given.workers)


def _solve_one_by_one(file: str, document: dict, time_limit: float, workers: int) -> None:
    """In this process, with the libraries loaded beforehand."""
    variants = Variants(taktline.load(file))
    taktline.solve(variants.problem, time_limit=time_limit, workers=workers)
    whole = {goal["name"]: goal["value"] for goal in document["objectives"]}
    listed = {json.dumps(price["locations"]): price for price in document["prices"]}
    proved = differing = 0
    start = perf_counter()
    for dropped in variants.each():
        if (left := time_limit - (perf_counter() - start)) <= 0:
            break
        result = taktline.solve(variants.without(dropped), time_limit=left, workers=workers)
        place = json.dumps([source.location.to_dict() for source in variants.sources(dropped)])
        price = listed.get(place, {"proved": True, "values": whole})
        proved += result.status == "optimal"
        if result.status == "optimal" and price["proved"]:
            values = price["values"]
            differing += any(abs(g.value - values[g.name]) > _TOLERANCE for g in result.objectives)
    seconds = perf_counter() - start
    print(f"{seconds:7.1f} {'':6} {proved:8}  one by one; {differing} differ from `price`")


if __name__ == "__main__":
    main()
