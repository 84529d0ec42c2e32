"""A route in proto3 JSON, with every default resolved."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]


@dataclass
class Leg:
    start: float
    end: float
    rate: float  # fuel per unit of distance
    reserve: float
    ceiling: float
    pumps: list[Pump]


@dataclass
class Pump:
    station: Json
    position: float
    paid: float  # price after discount
    tax: float
    detour: float
    least: float
    most: float
    stop_cost: float
    required: bool
    at_start: bool  # the vehicle is at this pump before it has moved


def rate_of(economy: Json) -> float:
    return economy["fuelPerHundred"] / 100 if "fuelPerHundred" in economy else 1 / economy["distancePerFuel"]


class Trip:
    def __init__(self, route: Json) -> None:
        vehicle, policy = route["vehicle"], route.get("policy", {})
        self.start, self.distance = route.get("startPosition", 0), route["distance"]
        self.start_fuel = vehicle["startFuel"]
        self.end_fuel = policy.get("endFuel", 0)
        self.end_fuel_value = policy.get("endFuelValue", 0)
        self.detour_cost = policy.get("detourCost", 0)
        self.max_stops = policy.get("maxStops", math.inf)
        self.fill_only = policy.get("fillOnly", False)

        given = [leg for leg in route.get("legs", []) if leg["endPosition"] > self.start]
        if not given or given[-1]["endPosition"] < self.distance:
            given.append({"endPosition": self.distance})
        self.legs: list[Leg] = []
        for leg in given:
            self.legs.append(Leg(
                start=self.legs[-1].end if self.legs else self.start,
                end=leg["endPosition"],
                rate=rate_of(leg.get("economy", vehicle["economy"])),
                reserve=leg.get("reserve", policy.get("reserve", 0)),
                ceiling=min(vehicle["tankCapacity"], leg.get("maxFuel", math.inf)),
                pumps=[],
            ))

        self.pumps = [
            Pump(
                station=s,
                position=s["position"],
                paid=s["price"] - s.get("discount", 0),
                tax=s.get("recoverableTax", 0),
                detour=s.get("detour", 0),
                least=s.get("minPurchase", policy.get("minPurchase", 0)),
                most=s.get("maxPurchase", policy.get("maxPurchase", math.inf)),
                stop_cost=s.get("stopCost", policy.get("stopCost", 0)),
                required=s.get("required", False),
                at_start=s["position"] == self.start and not s.get("detour"),
            )
            for s in route.get("stations", [])
        ]
        for pump in sorted(self.pumps, key=lambda p: p.position):
            if pump.position >= self.start:
                next(leg for leg in self.legs if pump.position <= leg.end).pumps.append(pump)
        self.first_stop_reserve = math.inf if self.reaches_a_pump() else policy.get("firstStopReserve", math.inf)

    def reaches_a_pump(self) -> bool:
        """Whether the fuel on board reaches any pump with the reserve intact."""
        level = self.start_fuel
        for leg in self.legs:
            for pump in leg.pumps:
                if pump.at_start or level - (pump.position - leg.start + pump.detour) * leg.rate >= leg.reserve - 1e-9:
                    return True
            level -= (leg.end - leg.start) * leg.rate
            if level < leg.reserve - 1e-9:
                break
        return False

    def reserve(self, leg: Leg, stopped: bool) -> float:
        return leg.reserve if stopped else min(leg.reserve, self.first_stop_reserve)

    @property
    def least_end_fuel(self) -> float:
        return max(self.end_fuel, self.legs[-1].reserve)

    def fixed_cost(self, pump: Pump) -> float:
        return pump.stop_cost + 2 * pump.detour * self.detour_cost
