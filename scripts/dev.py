"""Set up .venv on first use, then run eegterm, its tests or its benchmarks. Needs nothing but Python.

python3 scripts/dev.py run [eegterm's options]
python3 scripts/dev.py test [pytest's options]
python3 scripts/dev.py bench [NAME...]
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "run": ("", ["eegterm"]),
    "test": ("[all]", ["pytest", "--numprocesses=3", "--dist=loadgroup"]),
    "bench": ("[all]", ["benchmarks"]),
}


def set_up(extras: str) -> None:
    """Install, unless this pyproject.toml is installed already with these extras."""
    stamp, project = HOME / f"installed{extras}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == project:
        return
    print(f"Setting up {HOME}. This takes a minute, once.", file=sys.stderr)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed; pip's reason is above.")
    stamp.write_bytes(project)


def set_up_face_models() -> None:
    """The tests' own copy. Without it they skip, so a failure here stops nothing."""
    folder = Path(os.environ.get("EEGTERM_FACE_MODELS") or HOME / "face-models")
    if len(list(folder.glob("*.tflite"))) < 2:
        environment = os.environ | {"EEGTERM_FACE_MODELS": str(folder)}
        subprocess.call([PYTHON, "-m", "eegterm", "face", "--setup"], env=environment)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before anything has checked
        sys.exit("eegterm needs Python 3.11 or later.")
    task, *arguments = sys.argv[1:] or ["run"]
    if task not in TASKS:
        sys.exit(__doc__)
    extras, module = TASKS[task]
    set_up(extras)
    if task == "test":
        set_up_face_models()
    if task != "run":
        os.chdir(ROOT)
    command = [str(PYTHON), "-m", *module, *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
