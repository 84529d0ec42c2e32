"""Calls a real server with grpcurl and the Python example, and runs the case files if they are beside the project."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

BINARY = sys.argv[1]
SHARED = Path("../shared")


@contextmanager
def serving(address: str) -> Iterator[tuple[subprocess.Popen[str], str]]:
    command = [BINARY, "serve", "--listen", address, "--drain-delay", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            yield server, re.findall(r"address=(\S+)", server.stderr.readline())[0]
        finally:
            server.kill()


def check_grpcurl(address: str) -> None:
    """Runs the README's own commands."""
    commands = re.findall(r"^grpcurl .*", Path("README.md").read_text(encoding="utf-8"), re.MULTILINE)
    commands = [command.replace("127.0.0.1:50051", address) for command in commands]
    listing, plan = (subprocess.check_output(["sh", "-c", command]) for command in commands)
    assert b"fuelplan.v1.PlannerService" in listing
    assert json.loads(plan)["result"]["plan"]["totalCost"] == 320


def check_cases(address: str) -> None:
    if not SHARED.is_dir():
        print("no case files beside the project")
        return
    judge = [sys.executable, str(SHARED / "tools/judge.py"), BINARY, *map(str, sorted(SHARED.glob("cases/*.jsonl")))]
    subprocess.check_call(judge)
    subprocess.check_call([*judge, "--", "--server", address])


def check_python(server: subprocess.Popen[str], address: str) -> None:
    """The server is replaced in mid-stream, and every route is still answered once."""
    routes = 40_000
    command = [sys.executable, "examples/python/client.py", address, str(routes)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as client:
        assert client.stdout
        assert client.stderr
        lines = [client.stdout.readline()]
        server.kill()
        server.wait()
        with serving(address):
            lines += client.stdout.readlines()
        assert "UNAVAILABLE: sending" in client.stderr.read()
    assert client.returncode == 0
    assert sorted(line.split(":")[0] for line in lines) == sorted(f"truck-{number}" for number in range(routes))
    assert all(" at Exit " in line for line in lines)


with serving("127.0.0.1:0") as (first_server, first_address):
    check_grpcurl(first_address)
    check_cases(first_address)
    check_python(first_server, first_address)
print("grpcurl and the Python example work")
