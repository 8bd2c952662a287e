"""What the tests of the scheduled job share."""

import json
from pathlib import Path

from tests.helpers import simulated_prices

PRICES = simulated_prices()
CACHE = Path("data/cache")


def add_settings(*lines):
    with Path("config.yaml").open("a") as file:
        file.writelines(line + "\n" for line in lines)


def record():
    return json.loads(Path("reports/run.json").read_text())


def alerts_in_report():
    return Path("reports/report.html").read_text(encoding="utf-8").split("<main")[1].split("<header")[0]
