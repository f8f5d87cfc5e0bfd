"""One signal's way from deliveries to outputs. It is told the time and never waits."""

import dataclasses
import math
from collections.abc import Callable
from operator import methodcaller

from msgspec.structs import replace

from eegterm.config.settings import ArtifactSettings, Settings
from eegterm.core.notices import Notices
from eegterm.core.stream import Block, Event, Flags, Note, SignalInfo
from eegterm.dsp.gaps import GapFiller
from eegterm.dsp.quality import STATUS_S, Quality
from eegterm.engine.commands import Adjust, Command, Downbeat, Mark, Played, Rename, Switch, Tap, Toggle
from eegterm.engine.conductor import Conductor
from eegterm.engine.controls import FilterControls, adjust_time
from eegterm.engine.framer import Framer
from eegterm.engine.markers import MarkerQueue
from eegterm.engine.pipeline import Pipeline, Step, horizon_s
from eegterm.engine.steady import Steadier
from eegterm.face.reading import Face
from eegterm.feedback.mapper import Mapper
from eegterm.outputs.base import Context, Output
from eegterm.outputs.fanout import tell
from eegterm.outputs.frames import LiveFrame
from eegterm.sources.base import Delivery
from eegterm.sources.channels import renamed
from eegterm.tempo.base import Beat, Tempo

_STATUS_EVERY_S = 0.25
_STUCK_S = 0.1
_JOLT = 20
"""Times the RMS of a noisy channel."""
_FILL_BEHIND_S = 10.0
"""A short outage is filled when the signal returns. A long one is filled as it goes, this far behind."""


class Session:
    def __init__(
        self,
        info: SignalInfo,
        tempo: Tempo,
        settings: Settings,
        notices: Notices,
        live: bool = True,
        duration_s: float | None = None,
    ) -> None:
        self.info = info
        framer = Framer(info, settings, notices)
        self.focus = framer.focus
        self.pipeline = Pipeline(info, settings, notices, framer)
        self.conductor = Conductor(tempo, info.fs, settings.tempo, live)
        self.outputs: list[Output] = []
        self.beat: Beat | None = None
        self.frame: LiveFrame | None = None
        self.quality: Quality | None = None
        self.mapper: Mapper | None = None
        self.steadier = Steadier(settings.artifacts.hold)
        self._live = live
        self._paused = False
        self._excused = 0
        self._notices = notices
        self._filler = GapFiller(info.fs)
        self._controls = FilterControls(self.pipeline.history)
        self._limit = None if duration_s is None else max(1, round(duration_s * info.fs))
        self._markers = MarkerQueue(info.fs)
        self._marks = 0
        self._frame_period = info.fs / settings.window.rate_hz
        self._frame_due = 0.0
        self._framed = self._judged = 0
        self._untold: Block | None = None
        self._status_due = _STATUS_EVERY_S * info.fs

    @property
    def finished(self) -> bool:
        return self.pipeline.count == self._limit

    @property
    def lost(self) -> int:
        """Filled samples, less those of a pause."""
        return self.pipeline.lost - self._excused

    def carry_over(self, settings: Settings) -> Settings:
        """`settings` with what the user has changed since."""
        return replace(
            settings,
            filters=self.pipeline.history.filters,
            window=replace(settings.window, bars=self.pipeline.windows.bars),
            artifacts=ArtifactSettings(self.steadier.through_artifacts),
            focus=replace(settings.focus, start=self.focus.state.phase != "idle"),
        )

    def awaited(self) -> int:
        """How many more samples it takes, at least, to complete a frame."""
        count = self.pipeline.count
        return max(1, math.ceil(min(self._frame_due, self.pipeline.windows.next_edge(count)) - count))

    def nothing_due_until_s(self) -> float:
        """The time before which those cannot have arrived."""
        return self.conductor.clock.to_clock((self.pipeline.count + self.awaited() - 1) / self.info.fs)

    def attach(self, output: Output, catch_up: bool = True) -> None:
        """Without `catch_up`, the output already knows this signal."""
        output.context = Context(self.conductor, self.pipeline.history.filtered)
        if catch_up:
            output.begin(self.info, self.pipeline.count)
        self.outputs.append(output)

    def receive(self, delivery: Delivery) -> None:
        """What is urgent comes first: frames go out before the clock is fitted and the channels are judged."""
        pipeline = self.pipeline
        if not pipeline.count:  # Outputs may ask the time of the very first samples.
            count = sum(block.lost + block.samples.shape[1] for block in delivery.blocks)
            self.conductor.clock.observe(count - 1, delivery.arrival_s)
        for block in self._after_outage(delivery) if delivery.resumed and pipeline.count else delivery.blocks:
            for piece in self._filler(block):
                self._push(piece)
        if pipeline.count >= self._frame_due:
            self._frame_due = max(self._frame_due + self._frame_period, pipeline.count + 1)
            self._send_live()
        self._send_signal()
        self.conductor.clock.observe(pipeline.count - 1, delivery.arrival_s)
        pipeline.find_artifacts()
        self._send_bands()
        for event in delivery.stamped:
            self._markers.add(replace(event, time_s=self.conductor.clock.to_signal(event.time_s)))
        for marker in delivery.markers:
            if marker.time_s * self.info.fs < pipeline.count:
                self._send_marker(marker)
        self._send_reached_markers()
        if pipeline.count >= self._status_due:
            # On the grid of the five-band frames, which have then asked the same question already.
            step = _STATUS_EVERY_S * self.info.fs
            done = math.floor((pipeline.count + 0.49) / step)
            self._status_due = round((done + 1) * step)
            self._judge(min(pipeline.count, max(1, round(done * step))))

    def wait_for_signal(self, now_s: float, paused: bool) -> None:
        """Keep the recording, its bar lines and its markers going through a long silence."""
        self._paused |= paused
        missing = self.conductor.clock.count_at(now_s - _FILL_BEHIND_S) - self.pipeline.count
        if self._live and missing >= self.info.fs:
            last = self.pipeline.history.raw.before(self.pipeline.count, 1)
            count = min(missing, round(_FILL_BEHIND_S * self.info.fs))
            self._excused += count * self._paused
            self._push(Block(last.repeat(count, axis=1), filled=True))
            self._send_signal()
            self._send_bands()
            self._send_reached_markers()

    def follow_clock(self, now_s: float) -> None:
        if self.pipeline.count and (beats := self.conductor.clocked_beats(now_s)):
            self.pipeline.add_beats(beats)
            self._send(self.pipeline.catch_up())

    def apply(self, command: Command) -> None:
        conductor = self.conductor
        match command:
            case Toggle(what="hold"):
                self.steadier.through_artifacts ^= True
            case Toggle(what="focus", on=on):
                if on != (running := self.focus.state.phase != "idle"):
                    self.focus.switch(not running)
            case Switch(channel=index) if index < len(self.info.channels):
                self.pipeline.history.toggle_channel(index)
                self._judge()
            case Rename(channel=index) if index < len(self.info.channels):
                self.info = renamed(self.info, index, command.name)
            case Toggle():
                self._controls.toggle(command)
            case Adjust(what="low" | "high" | "preset" | "mains"):
                self._controls.adjust(command)
            case Adjust():
                adjust_time(command, conductor.tempo, self.pipeline.windows)
            case Tap():
                conductor.tempo.tap(conductor.tempo_time(command.at_s))
            case Downbeat():
                conductor.tempo.downbeat(conductor.tempo_time(command.at_s))
            case Mark():
                self._marks += 1
                marker = Event(conductor.signal_time(command.at_s), command.label or f"marker {self._marks}")
                self._markers.add(marker)
                name = f"Marker '{command.label}'" if command.label else f"Marker {self._marks}"
                self._notices.info("marker", f"{name} at {marker.time_s:.2f} s")
            case Played():
                self._markers.add(
                    Note(conductor.signal_time(command.at_s), command.pitch, command.velocity, command.channel)
                )

    def see_face(self, face: Face, at_s: float) -> None:
        if self.pipeline.count:
            self._tell(methodcaller("face", face, self.conductor.clock.to_signal(at_s)))

    def flush(self) -> None:
        """No more signal will come: send what was still waiting for some."""
        if self.pipeline.count > self._framed:
            self._send_live()
        self._send_reached_markers(last=True)

    def _after_outage(self, delivery: Delivery) -> list[Block]:
        clock, (first, *rest) = self.conductor.clock, delivery.blocks
        given = sum(block.lost + block.samples.shape[1] for block in delivery.blocks)
        missing = clock.count_at(delivery.arrival_s) - self.pipeline.count - given if self._live else -1
        if missing < 0 or not clock.is_plausible():
            clock.restart()
        self._excused += max(0, missing) * self._paused
        self._paused = False
        return [Block(first.samples, first.lost + max(0, missing), first.filled), *rest]

    def _send_reached_markers(self, last: bool = False) -> None:
        for marker in self._markers.reached(self.pipeline.count, last):
            self._send_marker(marker)

    def _push(self, block: Block) -> None:
        pipeline = self.pipeline
        if self._limit is not None and pipeline.count + block.samples.shape[1] > self._limit:
            if self.finished:
                return
            block = Block(block.samples[:, : self._limit - pipeline.count], filled=block.filled)
        # Whatever the size of the block, no sample may leave the history before it has been sent.
        most = pipeline.history.raw.capacity // 4
        for start in range(0, block.samples.shape[1], most):
            self._send_signal()
            piece = Block(block.samples[:, start : start + most], filled=block.filled)
            stop = pipeline.count + piece.samples.shape[1]
            pipeline.add_beats(self.conductor.counted_beats(horizon_s(stop, self.info.fs)))
            self._send(pipeline.push(piece))
            self._untold = piece
            if stop - self._framed > 2 * most:
                self._send_live()

    def _send_signal(self) -> None:
        """The newest piece waits for its live frame, as recording it and measuring it are not urgent."""
        if self._untold:
            self._tell(methodcaller("signal", self._untold))
            self._untold = None

    def _send(self, step: Step) -> None:
        for frame in step.frames:
            self._tell(methodcaller("bar", self.steadier(frame)))
        for beat in step.beats:
            self._tell(methodcaller("beat", beat))
            self.beat = beat
            if self.mapper:
                self.mapper.beat(beat.number)

    def _send_bands(self) -> None:
        for frame in self.pipeline.band_frames():
            self._tell(methodcaller("bands", frame))
            if self.mapper:
                self.mapper.signals["engagement"] = None if frame.flagged else frame.focus.engagement
                self.mapper.signals["focus"] = float(frame.focus.focused)

    def _send_live(self) -> None:
        pipeline, tempo, fs = self.pipeline, self.conductor.tempo, self.info.fs
        frame = self.steadier(pipeline.live(tempo.bpm, tempo.meter, self._usable_now()))
        controls = self.mapper and self.mapper.update(
            frame.stop / fs,
            frame.length / fs,
            None if frame.held else frame.power,
            frame.usable,
            lambda: pipeline.history.filtered.before(frame.stop, frame.length),
        )
        self.frame = frame = dataclasses.replace(frame, controls=controls or (), focus=self.focus.state)
        raw = pipeline.history.raw.read(self._framed, pipeline.count)
        self._framed = pipeline.count
        self._tell(lambda output: output.live(frame, raw))

    def _usable_now(self) -> Flags:
        """An electrode that has just come off must not reach the outputs before its status has caught up."""
        if self.quality is None:
            return self.pipeline.history.limits.enabled.copy()
        count, least = self.pipeline.count, max(8, round(_STUCK_S * self.info.fs))
        newest = self.pipeline.history.raw.before(count, max(count - self._framed + 1, least))
        spread = newest.max(axis=1) - newest.min(axis=1)
        if (spread > _JOLT * self.pipeline.history.limits.noisy_uv)[self.quality.usable].any():
            self._judge()
        usable: Flags = self.quality.usable & (spread > 0)
        return usable

    def _send_marker(self, marker: Event | Note) -> None:
        self._tell(methodcaller("note" if isinstance(marker, Note) else "marker", marker))

    def _tell(self, call: Callable[[Output], object]) -> None:
        tell(self.outputs, call, self._notices)

    def _judge(self, stop: int = 0) -> None:
        """As of the newest sample, unless `stop` names one that is later than the last judgement's."""
        fs, count = self.info.fs, max(stop or self.pipeline.count, self._judged)
        self._judged = count
        if self.quality is None or self.pipeline.filled_share(count - round(STATUS_S * fs), count) < 0.9:
            self.quality = self.pipeline.history.quality(count)
        self._tell(methodcaller("quality", self.quality, count / fs))
        measured = self.conductor.clock.measured_fs
        if measured and not self.conductor.clock.is_plausible():
            self._notices.warn("rate", f"Samples arrive at {measured:.0f} Hz, not {fs:g} Hz. Check --fs.")
        else:
            self._notices.clear("rate")
        if self._filler.invalid:
            self._notices.warn("values", "Some samples were NaN or infinite; they are filled and count as lost.")
            self._filler.invalid = 0
