"""The face worker's process. Pictures never leave it: only numbers go down its pipe."""

import os
import pickle
import sys
import threading
from collections.abc import Iterator

from eegterm.core.errors import EegtermError, explain
from eegterm.core.extras import install_advice
from eegterm.core.system import debugging, give_way, silence
from eegterm.face import models
from eegterm.face.reading import Sighting


def sightings(name: str, fps: float) -> Iterator[Sighting]:
    models.check_extra()
    try:
        from eegterm.face import capture, measure, mesh, sketch
    except ImportError as error:
        raise EegtermError(f"the face extra does not load: {error}", install_advice("face")) from error

    # Not before the imports: on Windows, loading a library waits for a read of standard input to end.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    finder = mesh.Mesh(*models.load())
    for at_s, picture in capture.live(name, fps):
        found = finder.find(picture)
        yield Sighting(at_s) if found is None else Sighting(at_s, measure.measure(found), sketch.pack(found))


def _end_with_parent() -> None:
    """Also while a camera's driver hangs."""
    os.read(0, 1)
    os._exit(0)


def main() -> None:
    give_way()
    # The pipe moves off standard output, where a driver's stray print would corrupt it.
    with os.fdopen(silence(1), "wb", 0) as pipe:
        try:
            for sighting in sightings(sys.argv[1], float(sys.argv[2])):
                pipe.write(pickle.dumps(sighting))
        except Exception as failure:
            pipe.write(pickle.dumps(explain(failure)))
            if debugging() and not isinstance(failure, EegtermError):
                raise


if __name__ == "__main__":
    main()
