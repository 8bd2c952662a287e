"""Install the lowest version that pyproject.toml allows of each dependency, and test residnet on them.

Usage: python scripts/lowest_versions.py [VENV [PYTEST ARGUMENTS...]]
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
USERS_EXTRAS = ("cluster", "notebook", "notify")
TEST_TOOLS = ("pytest", "hypothesis", "lxml", "openpyxl", "polars")
# Those that lean hardest on the dependencies. The demo covers the fit and the report.
QUICK_TESTS = (
    "tests/test_storage.py",
    "tests/tables",
    "tests/config",
    "tests/holdings",
    "tests/learners",
    "tests/prices/files",
    "tests/prices/test_returns.py",
    "tests/prices/yahoo/test_cache.py",
    "tests/prices/yahoo/test_public_client.py",
    "tests/runs/test_history.py",
)


def lowest_requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [line for extra in USERS_EXTRAS for line in project["optional-dependencies"][extra]]
    return [re.sub(r">=([^,;]+)[^;]*", r"==\1", line) for line in (*project["dependencies"], *extras)]


def main(folder: str = ".venv-lowest", *tests: str) -> int:
    place = Path(folder).resolve()
    python = place / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(place, with_pip=True)
    install = ["pip", "install", "--quiet", "--no-compile", *lowest_requirements(), *TEST_TOOLS]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    with tempfile.TemporaryDirectory() as scratch:
        for step, where in (
            (["-m", *install], ROOT),
            (["-m", "residnet", "demo"], scratch),
            (["-m", "pytest", "-q", *(tests or QUICK_TESTS)], ROOT),
        ):
            if status := subprocess.run([python, *step], cwd=where, env=environment, check=False).returncode:
                return status
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
