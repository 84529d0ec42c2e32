"""Plans a small week through a real OSRM and a real Valhalla, over a made-up map with a ferry.

The second argument is the folder of a Python environment that has both.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BINARY, ENVIRONMENT = (Path(argument).resolve() for argument in sys.argv[1:3])
SITE = next(ENVIRONMENT.glob("lib/python3.*/site-packages"))
NODES = [(40.0, 10.0), (40.1, 10.4), (40.0, 10.8), (40.2, 11.3), (40.1, 11.9), (40.2, 12.3), (40.1, 12.8)]
ROAD = {"highway": "trunk"}
WAYS = [ROAD, {"route": "ferry", "motor_vehicle": "yes", "hgv": "yes", "duration": "03:00"}, ROAD]
TABLES = {
    "trucks.csv": 'truck,start_fuel,start_location\nT1,20,"40,10"\nT2,20,"40,10"\n',
    "loads.csv": 'id,truck,origin,destination\nA,T1,"40.1,10.4","40.1,12.8"\nB,T2,"40,10","41,11"\n',
    "sites.csv": "id,lat,lon,price\nwest,40.05,10.2,2\nisland,40.2,11.3,1\neast,40.2,12.3,1.8\n",
}
PLAN = (
    "plan loads.csv --trucks trucks.csv --catalog sites.csv --distance-unit km --max-offset 3 --road-cache roads "
    "--tank-capacity 100 --fuel-per-hundred 30 --hourly-cost 40 --speed 70 --rules eu"
)


def write_map() -> None:
    lines = [f'<node id="{id}" version="1" lat="{lat}" lon="{lon}"/>' for id, (lat, lon) in enumerate(NODES, 1)]
    for number, tags in enumerate(WAYS):
        nodes = "".join(f'<nd ref="{2 * number + step}"/>' for step in (1, 2, 3))
        words = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        lines.append(f'<way id="{number + 1}" version="1">{nodes}{words}</way>')
    Path("map.osm").write_text('<osm version="0.6">' + "\n".join(lines) + "</osm>")


def tool(name: str, *arguments: str | Path) -> str:
    return subprocess.run([name, *arguments], check=True, capture_output=True, text=True).stdout


def osrm(port: int) -> list[str | Path]:
    tool("python", "-m", "osrm", "extract", "-p", SITE / "osrm/share/profiles/car.lua", "map.osm")
    tool("python", "-m", "osrm", "contract", "map.osrm")
    return [SITE / "osrm/bin/osrm-routed", "-i", "127.0.0.1", "-p", str(port), "map.osrm"]


def valhalla(port: int) -> list[str | Path]:
    as_pbf = "with osmium.SimpleWriter('map.osm.pbf') as pbf: [pbf.add(it) for it in osmium.FileProcessor('map.osm')]"
    tool("python", "-c", f"import osmium\n{as_pbf}")
    here, listen = Path.cwd(), f"tcp://127.0.0.1:{port}"
    config = tool("valhalla_build_config", "--mjolnir-tile-dir", here / "tiles", "--httpd-service-listen", listen)
    config = config.replace("ipc:///tmp/", f"ipc://{here}/").replace("/data/valhalla", f"{here}/data")
    Path("valhalla.json").write_text(config)
    tool("valhalla_build_tiles", "-c", "valhalla.json", "map.osm.pbf")
    return [SITE / "valhalla/bin/valhalla_service", "valhalla.json", "1"]


def wait_for(port: int) -> None:
    for _ in range(300):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError(f"nothing listens on port {port}")


def check(router: str) -> None:
    run = subprocess.run([BINARY, *PLAN.split(), "--router", router], capture_output=True, text=True, check=False)
    assert run.returncode == 3, run.stderr
    crossing, at_sea = map(json.loads, run.stdout.splitlines())
    plan = crossing["plan"]
    assert [leg.get("id", "") for leg in plan["legs"]] == ["", "A", "A", "A"], plan
    ferry = plan["legs"][2]
    assert ferry.get("fuelBurned", 0) == 0 and abs(plan["distance"] - 249) < 3, plan
    assert 2.9 < ferry["arrivalHour"] - plan["legs"][1]["arrivalHour"] < 3.2, plan
    assert {stop["station"]["id"] for stop in plan["stops"]} == {"west", "east"}, plan
    assert "load B" in at_sea["error"]["message"], at_sea
    print(router.split("=")[0], "gives the ferry, and for a place at sea:", at_sea["error"]["message"])


os.environ["PATH"] = f"{ENVIRONMENT}/bin:{os.environ['PATH']}"
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    write_map()
    for name, text in TABLES.items():
        Path(name).write_text(text)
    for engine in (osrm, valhalla):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        with subprocess.Popen(engine(port), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
            try:
                wait_for(port)
                check(f"{engine.__name__}=http://127.0.0.1:{port}")
            finally:
                server.kill()
