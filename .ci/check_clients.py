"""Calls a real server with other people's clients, and runs the case files if they are beside the project."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

BINARY = sys.argv[1]
SHARED = Path("../shared")
SETTINGS = ["--settings", "examples/fuelplan.toml"]


@contextmanager
def serving(address: str, *flags: str) -> Iterator[tuple[subprocess.Popen[str], str]]:
    command = [BINARY, "serve", "--listen", address, "--drain-delay", "0", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            listening = next(line for line in server.stderr if "address=" in line)
            yield server, re.findall(r"address=(\S+)", listening)[0]
        finally:
            server.kill()


def check_grpcurl(address: str) -> None:
    """Runs the README's own commands."""
    commands = re.findall(r"^grpcurl .*", Path("README.md").read_text(encoding="utf-8"), re.MULTILINE)
    commands = [command.replace("127.0.0.1:50051", address) for command in commands]
    listing, plan = (subprocess.check_output(["sh", "-c", command]) for command in commands)
    assert b"fuelplan.v1.PlannerService" in listing
    assert json.loads(plan)["result"]["plan"]["totalCost"] == 292.2
    refused = subprocess.run(["sh", "-c", commands[1].split("<")[0]], input=b"{}", capture_output=True, check=False)
    assert b"fieldViolations" in refused.stderr


def check_json(address: str) -> None:
    """The README's curl line, over both versions of HTTP, and `buf curl`, which reads Connect's errors itself."""
    (curl,) = re.findall(r"^curl (?:.*\\\n)?.*", Path("README.md").read_text(encoding="utf-8"), re.MULTILINE)
    curl = curl.replace("127.0.0.1:50051", address) + " --silent --show-error --fail --noproxy '*'"
    buf = f"buf curl --schema proto http://{address}/fuelplan.v1.PlannerService/PlanRoute"
    h2c, body = "--http2-prior-knowledge", "-d @examples/request.json"
    for command in [curl, f"{curl} {h2c}", f"{buf} {body}", f"{buf} {h2c} {body}"]:
        assert json.loads(subprocess.check_output(["sh", "-c", command]))["result"]["plan"]["totalCost"] == 292.2
    error = json.loads(subprocess.run(["sh", "-c", buf + " -d {}"], capture_output=True, check=False).stderr)
    assert error["code"] == "invalid_argument"
    assert "google.rpc.BadRequest" in [detail["type"] for detail in error["details"]]

    with tempfile.TemporaryDirectory() as folder:
        key, certificate = f"{folder}/key", f"{folder}/certificate"
        request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=check -addext subjectAltName=IP:127.0.0.1"
        subprocess.run([*request.split(), "-keyout", key, "-out", certificate], capture_output=True, check=True)
        with serving("127.0.0.1:0", *SETTINGS, "--tls-cert", certificate, "--tls-key", key) as (_, secured):
            curl = curl.replace(f"http://{address}", f"https://{secured}") + f" --cacert {certificate} -o /dev/null"
            for version in ["1.1", "2"]:
                command = f"{curl} --http{version} -w '%{{http_version}}'"
                assert subprocess.check_output(["sh", "-c", command], text=True) == version


def check_connect_stream(address: str) -> None:
    """`buf curl` is built on Connect's own client for Go. The batch is more than a socket's buffers hold."""
    route = json.loads(Path("examples/request.json").read_text(encoding="utf-8"))["route"]
    batch = json.dumps({"routes": [route] * 20_000 + [{}]})
    command = ["buf", "curl", "--schema", "proto", f"http://{address}/fuelplan.v1.PlannerService/PlanBatch", "-d", "@-"]
    for version in [], ["--http2-prior-knowledge"]:
        responses = subprocess.check_output([*command, *version], input=batch, text=True)
        assert (responses.count('"totalCost": 292.2'), responses.count('"error"')) == (20_000, 1)
    refused = subprocess.run(command, input='{"lanes": [{}]}', capture_output=True, text=True, check=False)
    assert json.loads(refused.stderr)["code"] == "invalid_argument"


def check_snippets(address: str) -> None:
    """Runs the manual's lines for Python and for Node."""
    page = Path("docs/api.md").read_text(encoding="utf-8").replace("127.0.0.1:50051", address)
    for language, interpreter in [("python", sys.executable), ("js", "node")]:
        (code,) = re.findall(f"```{language}\n(.*?)```", page, re.DOTALL)
        printed = subprocess.check_output([interpreter, "-"], input=code, text=True, env=os.environ | {"no_proxy": "*"})
        assert float(printed) == 199.5


def check_cases(address: str) -> None:
    if not SHARED.is_dir():
        print("no case files beside the project")
        return
    cases = [*SHARED.glob("cases/*.jsonl"), *SHARED.glob("cases/hours/*.jsonl"), *SHARED.glob("cases/time/*.jsonl")]
    judge = [sys.executable, str(SHARED / "tools/judge.py"), BINARY, *map(str, sorted(cases))]
    subprocess.check_call(judge)
    subprocess.check_call([*judge, "--", "--server", address])
    fleets = [sys.executable, str(SHARED / "tools/fleet.py"), BINARY, str(SHARED / "cases/fleet/small.jsonl")]
    subprocess.check_call([*fleets, "--", "--server", address])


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


with serving("127.0.0.1:0", *SETTINGS) as (_, fleets_address):
    check_grpcurl(fleets_address)
    check_json(fleets_address)
    check_connect_stream(fleets_address)
    check_snippets(fleets_address)
with serving("127.0.0.1:0") as (first_server, first_address):
    check_cases(first_address)
    check_python(first_server, first_address)
print("grpcurl, curl, buf curl and the Python example work")
