"""What the dashboard's questions are answered from."""

import dataclasses
from pathlib import Path

from eegterm.core.errors import EegtermError
from eegterm.outputs.store_rows import StoreReport, frame_row
from eegterm.questions.conversation import Loader
from eegterm.questions.frames import Take, describe_filters, gather
from eegterm.questions.reader import UnusableStore, read_store
from eegterm.questions.words import stretch
from eegterm.ui.model import Model


def live_loader(model: Model) -> Loader:
    """Copies what the screen holds at this moment, so that the loader can run on another thread."""
    past, settings, filters = model.past, model.settings, describe_filters(model.status.filters)
    held, markers, lines = (list(past.band_frames), list(past.markers), list(past.lines)) if past else ([], [], [])
    report = past.report(StoreReport) if past and model.status.recording == "on" else None

    def load() -> Take:
        if past is None or not held:
            raise EegtermError("there are no frames yet", "The first takes 2 s of signal.")
        info, remark = past.info, ""
        if report and report.path:
            try:
                take = read_store(Path(report.path)).take
            except UnusableStore as error:
                remark = f", as {error.cause}"
            else:
                if len(take.frames):
                    origin = f"{take.origin}, {stretch(0, take.end_s)} of the recording"
                    return dataclasses.replace(take, info=info, origin=origin, regions=settings.regions)
        start_s, end_s = held[0].start / info.fs, held[-1].stop / info.fs
        return Take(
            info,
            gather((frame_row(frame, info.fs) for frame in held), len(info.channels)),
            start_s,
            end_s,
            f"held by the screen, {stretch(start_s, end_s)}{remark}",
            f"{filters} (now)",
            sorted((event for event in markers if event.time_s >= start_s), key=lambda event: event.time_s),
            sorted((beat.time_s, beat.bar) for beat in lines if beat.time_s >= start_s),
            edges=settings.bands.edges,
            regions=settings.regions,
        )

    return load
