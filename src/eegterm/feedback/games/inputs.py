"""A game's needs as mappings of their own, apart from the user's but calibrated in the same ways."""

from collections.abc import Sequence

from eegterm.config.control import Mapping
from eegterm.config.settings import Settings
from eegterm.core.notices import Notices
from eegterm.core.stream import SignalInfo
from eegterm.feedback.calibration import Performer
from eegterm.feedback.control import Chain
from eegterm.feedback.features import Extractor
from eegterm.feedback.games.base import Need, Place
from eegterm.feedback.mapper import Mapper
from eegterm.files.regions import find_regions

_REGIONS: dict[Place, tuple[str, ...]] = {
    "posterior": ("posterior", "occipital", "parietal"),
    "frontal": ("frontal",),
    "all": (),
}
_SMOOTHING_S = 0.1


class GameInputs(Mapper):
    TOPIC = "game"

    def __init__(self, needs: Sequence[Need], performer: Performer, settings: Settings, notices: Notices) -> None:
        self.performer = performer
        self.places: dict[str, Place] = {}
        """Where each band is really taken from."""
        self._needs = {need.band: need for need in needs}
        self._regions = settings.regions
        mappings = [Mapping(need.band, need.band, smoothing_s=_SMOOTHING_S) for need in needs]
        super().__init__(mappings, settings.calibration, settings.bands.edges, notices)

    def _connect(self, mapping: Mapping, info: SignalInfo) -> tuple[Extractor, Chain]:
        need = self._needs[mapping.name]
        rows = self._rows(info, need.place)
        self.places[need.band] = place = need.place if rows else "all"
        extractor = Extractor(mapping, info, self._edges)
        extractor.narrow(place, rows or range(len(info.channels)))
        calibration = self.performer.calibration(extractor.key)
        return extractor, Chain(mapping, calibration, extractor.is_skewed, need.typical)

    def _rows(self, info: SignalInfo, place: Place) -> list[int]:
        """The user's own regions come first, if they have the right names."""
        for own in (self._regions, {}):
            found = find_regions(info, own).items()
            if rows := {row for name, rows in found if name.lower() in _REGIONS[place] for row in rows}:
                return sorted(rows)
        return []
