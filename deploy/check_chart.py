#!/usr/bin/env python3
"""Has a real kube-apiserver accept the chart, and starts the binary as the chart would.

    deploy/check_chart.py target/release/fuelplan

Needs helm, kubectl, kube-apiserver, etcd and openssl on PATH. Everything runs on loopback. No Pod is run.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

DEPLOY = Path(__file__).resolve().parent
EXAMPLES = DEPLOY.parent / "examples"
TOKEN = "only-for-this-check"
Json = dict[str, Any]

NAMESPACE = """
apiVersion: v1
kind: Namespace
metadata:
  name: restricted
  labels: {pod-security.kubernetes.io/enforce: restricted, pod-security.kubernetes.io/warn: restricted}
"""
# A stand-in for the Prometheus operator's definition. It checks nothing inside `spec`.
SERVICE_MONITOR = """
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: servicemonitors.monitoring.coreos.com}
spec:
  group: monitoring.coreos.com
  scope: Namespaced
  names: {kind: ServiceMonitor, plural: servicemonitors}
  versions:
    - name: v1
      served: true
      storage: true
      schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}
"""


class FailedError(Exception):
    """A command failed, or a check did not hold."""


def run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=120, check=False)
    if done.returncode:
        raise FailedError(f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def expect_refusal(attempt: Callable[[], object], reason: str) -> None:
    try:
        attempt()
    except FailedError as refusal:
        if reason in str(refusal):
            return
        raise
    raise FailedError(f"expected a refusal that mentions {reason!r}")


def wait_until(attempt: Callable[[], object]) -> None:
    for _ in range(240):
        with suppress(FailedError, OSError):
            attempt()
            return
        time.sleep(0.25)
    attempt()


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


@contextmanager
def started(command: list[str], variables: dict[str, str] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | (variables or {}))
        try:
            yield process
        except Exception:
            log.seek(0)
            print(f"--- {command[0]}\n{log.read()[-3000:]}", file=sys.stderr)
            raise
        finally:
            process.kill()
            process.wait()


def make_certificate(folder: Path) -> None:
    """One self-signed certificate plays every part."""
    flags = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=check -addext subjectAltName=IP:127.0.0.1"
    leaf = ["-addext", "basicConstraints=critical,CA:FALSE"]
    run("openssl", *flags.split(), *leaf, "-keyout", folder / "tls.key", "-out", folder / "tls.crt")


@contextmanager
def cluster(folder: Path) -> Iterator[Callable[..., str]]:
    """Yields kubectl. It and helm work in a namespace at the `restricted` Pod Security level."""
    etcd, peer, api = f"http://{free_address()}", f"http://{free_address()}", free_address()
    key, certificate = folder / "tls.key", folder / "tls.crt"
    (folder / "users.csv").write_text(f"{TOKEN},admin,admin,system:masters\n")
    access = {
        "clusters": [{"name": "check", "cluster": {"server": f"https://{api}", "certificate-authority": "tls.crt"}}],
        "users": [{"name": "check", "user": {"token": TOKEN}}],
        "contexts": [{"name": "check", "context": {"cluster": "check", "user": "check", "namespace": "restricted"}}],
        "current-context": "check",
    }
    (folder / "kubeconfig").write_text(json.dumps(access))
    os.environ.update(KUBECONFIG=f"{folder}/kubeconfig", KUBECACHEDIR=f"{folder}/cache")
    etcd_flags = [
        f"--data-dir={folder}/etcd",
        f"--listen-client-urls={etcd}",
        f"--advertise-client-urls={etcd}",
        f"--listen-peer-urls={peer}",
    ]
    api_flags = [
        f"--etcd-servers={etcd}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--secure-port={api.split(':')[1]}",
        f"--tls-cert-file={certificate}",
        f"--tls-private-key-file={key}",
        f"--token-auth-file={folder}/users.csv",
        f"--service-account-key-file={key}",
        f"--service-account-signing-key-file={key}",
        f"--service-account-issuer=https://{api}",
        "--service-cluster-ip-range=10.96.0.0/24",
    ]

    def kubectl(*arguments: str, stdin: str = "") -> str:
        return run("kubectl", *arguments, stdin=stdin)

    with started(["etcd", *etcd_flags]), started(["kube-apiserver", *api_flags]):
        wait_until(lambda: kubectl("get", "--raw=/readyz"))
        kubectl("apply", "-f", "-", stdin=f"{NAMESPACE}---{SERVICE_MONITOR}")
        wait_until(lambda: kubectl("get", "servicemonitors"))
        yield kubectl


def render(*flags: str) -> str:
    return run("helm", "template", "fuelplan", DEPLOY / "chart", *flags)


def start_as_rendered(binary: str, container: Json, folder: Path) -> None:
    """Only the listen addresses and the mounts are changed."""
    files = {
        "tls.crt": (folder / "tls.crt").read_text(),
        "ca.crt": (folder / "tls.crt").read_text(),
        "tls.key": (folder / "tls.key").read_text(),
        "tokens": TOKEN,
        "fuelplan.toml": 'terms = "terms.csv"\nstop-cost = 12.25\n',
        "terms.csv": "discount\n0.125\n",
        "sites.csv": (EXAMPLES / "prices.csv").read_text(),
        "prices.csv": (EXAMPLES / "prices.csv").read_text(),
    }
    addresses = {port["name"]: free_address() for port in container["ports"]}
    changes = {f"[::]:{port['containerPort']}": addresses[port["name"]] for port in container["ports"]}
    for mount in container.get("volumeMounts", []):
        changes[mount["mountPath"]] = tempfile.mkdtemp(dir=folder)
        for name, content in files.items():
            Path(changes[mount["mountPath"]], name).write_text(content)
    arguments = container["args"]
    for old, new in changes.items():
        arguments = [argument.replace(old, new) for argument in arguments]
    if any("0.0.0.0" in argument or "[::]" in argument for argument in arguments):
        raise FailedError(f"it listens on a port that the container does not declare: {arguments}")

    plan = [binary, "plan", f"--server={addresses['grpc']}", "--retry-timeout=5"]
    (folder / "token").write_text(TOKEN)
    token = [f"--token-file={folder}/token"] if "--allow-anyone" not in arguments else []
    if any(argument.startswith("--tls-cert") for argument in arguments):
        plan += [f"--tls-ca={folder}/tls.crt", f"--tls-cert={folder}/tls.crt", f"--tls-key={folder}/tls.key"]
        plan += [f"--path={EXAMPLES}/road.geojson", "--catalog-name=joined"]
        plan += ["--distance-unit=mi", "--max-offset=5", "--tank-capacity=99", "--start-fuel=99"]
        plan += ["--fuel-per-hundred=15"]
    else:
        plan += [f"{EXAMPLES}/routes.csv", f"--stations={EXAMPLES}/stations.csv"]

    def probe(name: str) -> None:
        target = container[name]["httpGet"]
        no_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        no_proxy.open(f"http://{addresses[target['port']]}{target['path']}", timeout=5).close()

    variables = {variable["name"]: variable["value"] for variable in container.get("env", [])}
    with started([binary, *arguments], variables) as server:
        wait_until(lambda: probe("startupProbe"))
        probe("livenessProbe")
        probe("readinessProbe")
        has_settings = any(argument.startswith("--settings") for argument in arguments)
        if ('"discount":0.125' in run(*plan, *token)) != has_settings:
            raise FailedError("the plan does not show whether the server has the terms of its settings")
        if token:
            expect_refusal(lambda: run(*plan), "token")
        server.terminate()
        if server.wait(timeout=60) != 0:
            raise FailedError("the server did not exit 0 on SIGTERM")


def check_token_survives_upgrades(folder: Path) -> None:
    """Reads the token with the command that the chart's notes give."""
    tokens = set()
    for flags in [], ["--set=workers=3"], ["--reuse-values"]:
        notes = run("helm", "upgrade", "--install", "fuelplan", DEPLOY / "chart", *flags)
        command = next(line for line in notes.splitlines() if "kubectl get secret" in line)
        run("sh", "-c", f"cd '{folder}' && {command}")
        tokens.add((folder / "token").read_text())
    if [len(token) for token in tokens] != [40]:
        raise FailedError(f"three releases had the tokens {tokens}")
    print("the chart's token is kept across upgrades")


def main(binary: str, folder: Path) -> None:
    make_certificate(folder)
    with cluster(folder) as kubectl:

        def accept(manifests: str) -> str:
            return kubectl("apply", "--dry-run=server", "--warnings-as-errors", "-o=json", "-f", "-", stdin=manifests)

        mesh = ["--set=tokens.generate=false", "--set=settings.configMapName=fleet"]
        choices = {"default": [], "mesh": mesh, "full": [f"-f={DEPLOY}/full-values.yaml"]}
        for name, flags in choices.items():
            objects = json.loads(accept(render(*flags)))["items"]
            ports = [port for found in objects if found["kind"] == "Service" for port in found["spec"]["ports"]]
            protocols = [port.get("appProtocol") for port in ports if port["name"] == "grpc"]
            if protocols != ["https" if name == "full" else "kubernetes.io/h2c"] * 2:
                raise FailedError(f"the Services' appProtocol is {protocols}")
            if any(found["kind"] == "Secret" for found in objects) != (name == "default"):
                raise FailedError(f"the {name} values make a token, or fail to")
            deployment = next(found for found in objects if found["kind"] == "Deployment")
            start_as_rendered(binary, deployment["spec"]["template"]["spec"]["containers"][0], folder)
            print(f"{name} values: accepted and started: {', '.join(found['kind'] for found in objects)}")
        accept((DEPLOY / "bulk-job.yaml").read_text())
        # The checks above mean something only if these fail.
        expect_refusal(lambda: accept(render().replace("runAsNonRoot: true", "runAsNonRoot: false")), "PodSecurity")
        expect_refusal(lambda: render("--set=worker=4"), "worker")
        expect_refusal(lambda: render(*mesh, "--set=settings.secretName=fleet"), "not both")
        check_token_survives_upgrades(folder)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), Path(scratch))
