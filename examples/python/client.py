"""Streams a fleet through a fuelplan server, and gets one result a route even if servers come and go.

    python client.py [HOST:PORT] [NUMBER OF ROUTES]

Generate the stubs first: see "Generating stubs" in docs/api.md.
"""

import random
import sys
import time
from collections.abc import Iterator, Sequence

import grpc
from fuelplan.v1 import planner_pb2 as pb
from fuelplan.v1 import planner_pb2_grpc

ROUTES_A_MESSAGE = 100
RETRY_SECONDS = 30.0
# A server that is draining or gone, and one that is full. Planning has no side effects, so sending again is safe.
RETRYABLE = {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED}


def requests(routes: Sequence[pb.Route], defaults: pb.Defaults) -> Iterator[pb.PlanStreamRequest]:
    yield pb.PlanStreamRequest(defaults=defaults)
    for start in range(0, len(routes), ROUTES_A_MESSAGE):
        yield pb.PlanStreamRequest(routes=routes[start : start + ROUTES_A_MESSAGE])


def plan_fleet(channel: grpc.Channel, routes: Sequence[pb.Route], defaults: pb.Defaults) -> Iterator[pb.RouteResult]:
    """Yields each route's result as it arrives. Its `index` is the route's place in `routes`."""
    planner = planner_pb2_grpc.PlannerServiceStub(channel)
    unanswered = set(range(len(routes)))
    pause, last_answer = 0.1, time.monotonic()
    while unanswered:
        sent = sorted(unanswered)
        try:
            # gRPC sends from another thread while this one reads. Writing everything first would deadlock.
            for response in planner.PlanStream(requests([routes[index] for index in sent], defaults)):
                for result in response.results:
                    result.index = sent[result.index]  # each call counts from 0
                    unanswered.remove(result.index)
                    yield result
                pause, last_answer = 0.1, time.monotonic()
        except grpc.RpcError as error:
            if error.code() not in RETRYABLE or time.monotonic() - last_answer > RETRY_SECONDS:
                raise
            print(f"{error.code().name}: sending {len(unanswered)} routes again", file=sys.stderr)
            time.sleep(pause * random.uniform(0.5, 1.5))
            pause = min(2 * pause, 2.0)


def made_up_route(number: int) -> pb.Route:
    dice = random.Random(number)
    stations = [
        pb.Station(name=f"Exit {mile}", position=mile, price=round(dice.uniform(3.0, 4.0), 3))
        for mile in range(50, 1500, 100)
    ]
    vehicle = pb.Vehicle(start_fuel=dice.randint(40, 150))
    return pb.Route(id=f"truck-{number}", distance=1500, vehicle=vehicle, stations=stations)


def main() -> None:
    address = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051"
    routes = [made_up_route(number) for number in range(int(sys.argv[2]) if len(sys.argv) > 2 else 5)]
    defaults = pb.Defaults(
        vehicle=pb.Vehicle(tank_capacity=150, economy=pb.Economy(distance_per_fuel=6.5)),
        policy=pb.Policy(reserve=25, min_purchase=40, stop_cost=15),
    )
    # For TLS use grpc.secure_channel, and pass a token as metadata=[("authorization", "Bearer ...")].
    with grpc.insecure_channel(address, options=[("grpc.lb_policy_name", "round_robin")]) as channel:
        for result in plan_fleet(channel, routes, defaults):
            if result.HasField("plan"):
                stops = ", ".join(f"{stop.quantity:.1f} at {stop.station.name}" for stop in result.plan.stops)
                print(f"{result.id}: {result.plan.total_cost:.2f}: {stops}")
            elif result.HasField("infeasible"):
                print(f"{result.id}: no plan: {result.infeasible.message}")
            else:
                print(f"{result.id}: error: {result.error.message}")


if __name__ == "__main__":
    main()
