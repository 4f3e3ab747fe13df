"""The long-run unavailability of data centres of up to 10,000 servers: the whole process, from file to answer.

The peers are reliab's decision diagram, and SCRAM on the same model as a fault tree. Each is tried on larger and larger
centres until it fails. `--no-peers` leaves them out.
"""

import json
import math
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from common import in_fresh_process, require_close, row, scram, timed

import reliab

YEAR = 8760  # hours
PEER_TIMEOUT = 30  # seconds
WIDTHS = (14, 8, 8, 16, 8, 7, 8, 8)

MODEL = """
mission 10 years

component Rack(supply, number) {{
  event switch = repairable(1 per 8 years, mttr = 4 hours)
  for i in 1 to {servers} {{
    event server[i] = repairable(1 per 3 years, mttr = {repair})
    gate out[i] = server[i] or switch or supply
  }}
}}

component Zone(site, number) {{
  event ups = repairable(1 per 10 years, mttr = 8 hours)
  gate no_power = ups or site
  for r in 1 to {racks} {{
    part rack[r] = Rack(supply = no_power, number = (number - 1) * {racks} + r)
  }}
}}

event grid = repairable(2 per year, mttr = 2 hours)
event generator[1 to 3] = 0.02
gate dark = grid and k_of_n(2, generator[*])

for z in 1 to {zones} {{
  part zone[z] = Zone(site = dark, number = z)
}}
path service = k_of_n({needed}, zone[*].rack[*].out[*])
"""
REPAIRS = {
    "none": "24 hours",
    "racks": "(24 + number / 100) hours",
    "servers": "(24 + number / 100 + i / 100000) hours",
}


class Centre(NamedTuple):
    zones: int
    racks: int  # in each zone
    servers: int  # in each rack
    share: float = 2 / 3  # of the servers, which the service needs
    unlike: Literal["none", "racks", "servers"] = "none"  # which have times to repair of their own

    def needed(self) -> int:
        return round(self.share * self.zones * self.racks * self.servers)

    def text(self) -> str:
        return MODEL.format(**self._asdict(), needed=self.needed(), repair=REPAIRS[self.unlike])

    def repair_hours(self, rack: int, server: int) -> float:
        return 24 + {"none": 0, "racks": rack / 100, "servers": rack / 100 + server / 100_000}[self.unlike]


CENTRES = [
    Centre(3, 4, 10),
    Centre(3, 10, 10),
    Centre(5, 20, 10),
    Centre(3, 4, 834),
    Centre(10, 100, 10),
    Centre(25, 40, 10),
    Centre(3, 334, 10),
    Centre(10, 100, 10, share=0.99),
    Centre(3, 334, 10, unlike="racks"),
    Centre(3, 4, 834, unlike="servers"),
    Centre(10, 100, 10, share=0.99, unlike="servers"),
]


def down(life: float, repair: float) -> float:
    return repair / (life + repair)


def behind(cause: float, working: np.ndarray) -> np.ndarray:
    """The distribution of the number of working servers, if a `cause` can take them all out."""
    return np.concatenate([[cause + (1 - cause) * working[0]], (1 - cause) * working[1:]])


def by_hand(centre: Centre) -> float:
    """The unavailability, from the distribution of the working servers, built up one server at a time."""
    site = np.ones(1)
    for z in range(centre.zones):
        zone = np.ones(1)
        for r in range(1, centre.racks + 1):
            rack = np.ones(1)
            for i in range(1, centre.servers + 1):
                failed = down(3 * YEAR, centre.repair_hours(z * centre.racks + r, i))
                rack = np.convolve(rack, [failed, 1 - failed])
            zone = np.convolve(zone, behind(down(8 * YEAR, 4), rack))
        site = np.convolve(site, behind(down(10 * YEAR, 8), zone))
    dark = down(YEAR / 2, 2) * (3 * 0.02**2 * 0.98 + 0.02**3)
    return math.fsum(behind(dark, site)[: centre.needed()])


def query(path: Path, *options: str) -> tuple[float, float, float] | None:
    """The value, seconds and gigabytes of the command, or None if it refuses. It must be this process's only child."""
    command = [sys.executable, "-m", "reliab", "query", str(path), "long_run(P(service))", "--json", *options]
    seconds, done = timed(subprocess.run, command, capture_output=True)
    if done.returncode:
        return None
    (result,) = json.loads(done.stdout)["results"]
    return result["value"], seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9


def with_a_diagram(path: Path, right: float) -> float | None:
    solved = in_fresh_process(query, path, "--engine", "bdd", "--timeout", str(PEER_TIMEOUT))
    if solved is None:
        return None
    require_close("bdd", solved[0], right, 1e-9)
    return solved[1]


def with_scram(path: Path) -> float | None:
    reliab.load(path).convert(tree := path.with_suffix(".xml"))
    return scram(tree, "--probability", "1", "-l", "1", "--mission-time", str(10 * YEAR), timeout=PEER_TIMEOUT)


def main() -> None:
    row("shape", "needed", "unlike", "unavailability", "s", "GB", "bdd s", "SCRAM s", widths=WIDTHS)
    diagram = peer = None if "--no-peers" in sys.argv else 0.0  # their last times, and None once they have failed
    with tempfile.TemporaryDirectory() as folder:
        for centre in CENTRES:
            name = f"{centre.zones} x {centre.racks} x {centre.servers}"
            path = Path(folder, "centre.rel")
            path.write_text(centre.text())
            value, seconds, gigabytes = in_fresh_process(query, path) or sys.exit(f"{name}: no answer")
            right = by_hand(centre)
            require_close(name, value, right, 1e-9)
            if diagram is not None:
                diagram = with_a_diagram(path, right)
            if peer is not None:
                peer = with_scram(path)
            row(name, centre.needed(), centre.unlike, f"{value:.8e}", seconds, gigabytes, diagram, peer, widths=WIDTHS)


if __name__ == "__main__":
    main()
