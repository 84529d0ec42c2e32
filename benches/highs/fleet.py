"""A fleet under its contracts as one mixed-integer program for HiGHS.

It takes a file of routes that all have a plan, and the benchmark's table of contracts, in which nothing is already
bought. It prints [the best total or null, the lower bound, seconds].
"""

from __future__ import annotations

import csv
import json
import math
import re
import sys
import time
from itertools import groupby
from pathlib import Path

import highspy
from milp import Expression, Program, add_route, new_program
from trip import Json

TIME_LIMIT = 60


def covers(row: dict[str, str], station: Json) -> bool:
    texts = row["brand"], station.get("name", "")
    brand, name = (re.findall(r"\w+", text.lower().replace("'", "")) for text in texts)
    return name[: len(brand)] == brand if brand else station.get("id") == row["id"] != ""


def contract_cost(h: Program, rows: list[dict[str, str]], bought: list[Expression], most: float) -> Expression:
    """The quantity is split among the tiers, of which only the chosen one gets any."""
    first, share = rows[0], float(rows[0]["share"])
    tiers = [(0.0, 0.0)] + [(share * float(r["from_quantity"] or 0), float(r["rebate"])) for r in rows if r["rebate"]]
    chosen, parts = [h.addBinary() for _ in tiers], [h.addVariable(0, most) for _ in tiers]
    for (start, _), is_chosen, part in zip(tiers, chosen, parts, strict=True):
        h.addConstr(part >= start * is_chosen)
        h.addConstr(part <= most * is_chosen)
    h.addConstr(sum(chosen) == 1)
    h.addConstr(sum(parts) - sum(bought) == 0)
    cost = sum(-rebate * part for (_, rebate), part in zip(tiers, parts, strict=True))
    for limit, price, sign in [("min_quantity", "shortfall_price", 1), ("max_quantity", "excess_price", -1)]:
        if first[limit]:
            missed = h.addVariable(0)
            h.addConstr(missed + sign * sum(parts) >= sign * share * float(first[limit]))
            cost += float(first[price]) * missed
    return cost


def main() -> None:
    routes, contracts = (Path(name).read_text(encoding="utf-8").splitlines() for name in sys.argv[1:3])
    h = new_program(TIME_LIMIT)
    h.setOptionValue("mip_rel_gap", 1e-4)
    added = [add_route(h, json.loads(line)) for line in routes]
    total = sum(cost for cost, _ in added)
    for _, group in groupby(csv.DictReader(contracts), lambda row: row["contract"]):
        rows = list(group)
        bought = [buy for _, purchases in added for at, buy in purchases if any(covers(row, at) for row in rows)]
        total += contract_cost(h, rows, bought, 600.0 * len(routes))
    h.setObjective(total, highspy.ObjSense.kMinimize)
    began = time.perf_counter()
    h.run()
    best, bound = h.getObjectiveValue(), h.getInfo().mip_dual_bound
    print(json.dumps([best if math.isfinite(best) else None, bound, time.perf_counter() - began]))


if __name__ == "__main__":
    main()
