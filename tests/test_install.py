"""A built wheel, run far from the checkout."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.terminal import Terminal
from tests.test_docs import ROOT


def test_the_wheel_runs_with_its_themes_and_presets_and_names_itself_for_an_extra(tmp_path):
    pytest.importorskip("hatchling")
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    offline = ["--no-deps", "--no-index"]
    subprocess.run([*pip, "wheel", *offline, "--no-build-isolation", ROOT], check=True)
    wheel = next(tmp_path.glob("*.whl"))
    subprocess.run([*pip, "install", *offline, "--no-compile", "--target", "site", wheel], check=True)
    shipped = {
        str(path.relative_to(ROOT)) for folder in ("themes", "configs") for path in (ROOT / folder).iterdir()
    }
    assert shipped <= {name.removeprefix("eegterm/") for name in zipfile.ZipFile(wheel).namelist()}
    Path("site/aalink.py").write_text("raise ImportError('hidden')")
    there = {"PYTHONPATH": str(tmp_path / "site")}
    with Terminal("--config", "ssh", "--theme", "light", env=there) as terminal:
        terminal.wait_for("good", "8 s")
        terminal.press("q")
        assert terminal.exit_status() == 0
    with Terminal("--tempo", "link", env=there, size=(300, 40)) as terminal:
        assert terminal.exit_status() == 2
        assert f'pip install "eegterm[link] @ {wheel.as_uri()}"' in terminal.text()
