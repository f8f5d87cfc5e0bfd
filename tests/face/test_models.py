import json
import os
import sys
import zipfile
from pathlib import Path

import pytest

from eegterm.cli import doctor, main
from eegterm.face import models
from tests.face.portrait import MODELS

WHEEL = "mediapipe-0.10.14-cp311-cp311-manylinux2014_x86_64.whl"


@pytest.fixture(autouse=True)
def _no_models(ready, monkeypatch):
    monkeypatch.delenv("EEGTERM_FACE_MODELS")
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(Path.cwd()))


def wheel(spoil=b""):
    with zipfile.ZipFile(WHEEL, "w") as archive:
        for model in MODELS.glob("*.tflite"):
            archive.writestr(f"mediapipe/modules/{model.name}", model.read_bytes() + spoil)
        about = "mediapipe-0.10.14.dist-info"
        archive.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: mediapipe\nVersion: 0.10.14\n")
        archive.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\n")
    return WHEEL


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("origin", [[], [WHEEL], [str(MODELS)]], ids=["pip", "wheel", "folder"])
def test_setup_keeps_the_two_files_and_then_needs_nothing(origin):
    wheel()
    assert main(["face", "--setup", *origin]) == 0
    assert contents(Path(os.environ["EEGTERM_DATA_DIR"]) / "face") == contents(MODELS)
    Path(WHEEL).unlink()
    assert main(["face", "--setup"]) == 0


@pytest.mark.parametrize(
    ("origin", "words"),
    [
        (lambda: [wheel(spoil=b"\0")], "SHA-256 differs"),
        (lambda: [__file__], "not a whole wheel"),
        (lambda: ["."], "has no face_detection"),
        (lambda: ["none.whl"], "none.whl: no such file"),
        (list, "pip could not download mediapipe"),
    ],
)
def test_a_bad_origin_is_named_and_nothing_is_kept(capsys, origin, words):
    assert main(["face", "--setup", *origin()]) == 2
    assert words in capsys.readouterr().err
    assert not models.folder().exists()


def test_the_doctor_tells_missing_sound_and_damaged_models_apart():
    def finding():
        return json.dumps(next(doctor._guarded(doctor._face)))

    assert "eegterm face --setup" in finding()
    models.install(MODELS)
    assert '"ok"' in finding()
    (models.folder() / "face_landmark.tflite").write_bytes(b"")
    assert "damaged" in finding()


def test_a_missing_extra_names_its_install_command(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cv2", None)
    assert main(["face"]) == 2
    assert 'pip install ".[face]"' in capsys.readouterr().err
