"""The wheel alone must work: away from the checkout, and where nothing can be written to it."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


def test_every_file_of_the_package_is_in_the_wheel(wheel):
    files = [path for path in (ROOT / "src").rglob("*") if path.is_file()]
    names = {path.relative_to(ROOT / "src").as_posix() for path in files}
    assert {name for name in names if "__pycache__" not in name} <= set(wheel.namelist())


def test_a_forecast_runs_where_no_cache_can_be_written(wheel, tmp_path):
    installed = tmp_path / "installed"
    wheel.extractall(installed)
    # A file in each cache folder's place stops even root, whom permissions do not.
    for package in installed.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    nowhere = str(installed / "hayari" / "__pycache__")
    homeless = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], nowhere)
    cases = installed / "hayari" / "examples" / "outbreak.csv"
    done = subprocess.run(
        [sys.executable, "-m", "hayari", "forecast", cases],
        env=os.environ | homeless | {"PYTHONPATH": str(installed)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Compiling") == 1
    assert Path("hayari-output/report.html").exists()
