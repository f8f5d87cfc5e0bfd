"""The two lines of status: source and outputs, then musical time."""

from eegterm.core.text import clock_time, counted
from eegterm.ui.lines import Line, clipped, fit, spread
from eegterm.ui.widgets.canvas import Canvas

_SOURCE_STYLES = {"running": "good", "stalled": "error", "ended": "muted"}
_TEMPO_STATES = {
    "locked": ("locked", "good"),
    "lost": ("LOST, running on", "error bold"),
    "ended": ("ended, running on", "muted"),
}
_MOST_DOTS = 13


class Header(Canvas):
    def draw(self, width: int, height: int) -> list[Line]:
        camera: Line = [("● CAM", "warning bold")] * (self.model.status.camera.state in ("starting", "running"))
        top = spread(
            width,
            self._source(width),
            [(0, camera), (0, self._recording()), (0, self._osc(width)), (2, self._others())],
        )
        return [fit(top, width), fit(spread(width, self._music(width), [(0, self._window(width))]), width)]

    def _source(self, width: int) -> list[tuple[int, Line]]:
        status, past = self.model.status, self.model.past
        style = _SOURCE_STYLES.get(status.state, "warning")
        name: Line = [("● ", style), (clipped(status.source or "eegterm", width // 5), "text bold")]
        if status.state != "running":
            stalled = status.state == "stalled"
            name.append((" STALLED", "error bold") if stalled else (f" {status.state}", style))
        items = [(0, name)]
        if past:
            info = past.info
            items += [
                (0, [(" SIMULATED ", "warning reverse bold")] if info.simulated else []),
                (3, [(f"{len(info.channels)} ch", "muted")]),
                (2, [(f"{info.fs:g} Hz", "muted")]),
                (4, [(clock_time(status.samples / info.fs), "muted")]),
                (
                    0 if status.lost else 1,
                    [(f"loss {status.loss_percent:.1f}%", "warning" if status.lost else "muted")],
                ),
            ]
        if status.bad_packets:
            items.append((1, [(f"{status.bad_packets:,} bad", "warning")]))
        return items

    def _recording(self) -> Line:
        status = self.model.status
        if status.recording == "off":
            return [("○ REC off", "muted")]
        text = f"● REC {clock_time(status.recorded_s)}" if status.recording == "on" else "REC FAILED"
        return [(f" {text} ", "error reverse bold")]

    def _osc(self, width: int) -> Line:
        targets = self.model.status.osc
        if not targets:
            return [("○ OSC off", "muted")]
        more = f" +{len(targets) - 1}" if targets[1:] else ""
        return [
            ("● OSC", "good bold"),
            (f" {clipped(targets[0].removeprefix('127.0.0.1'), width // 5)}{more}", "text"),
        ]

    def _others(self) -> Line:
        labels = " ".join(label for label in self.model.status.sending if label != "OSC")
        return [(f"● {labels}", "good bold")] if labels else []

    def _music(self, width: int) -> list[tuple[int, Line]]:
        status = self.model.status
        tempo: Line = [("♩ ", "accent"), (f"{status.bpm:.1f}", "text bold")]
        tempo.append((f" {clipped(status.tempo, width // 5)}", "muted"))
        if status.tempo_state:
            text, style = _TEMPO_STATES.get(
                status.tempo_state, (status.tempo_state, "good" if status.tempo_state[0].isdigit() else "warning")
            )
            tempo.append((f" {text if width >= 100 else text.partition(',')[0]}", style))
        meter: Line = [(str(status.meter), "text bold")]
        if status.next_meter != status.meter:
            meter.append((f" → {status.next_meter}", "accent"))
        items = [(0, tempo), (0, meter)]
        if beat := status.beat:
            count = beat.meter.numerator
            dots: Line = [(f"{beat.number}/{count}", "accent")]
            if count <= _MOST_DOTS:
                space = " " if width >= 100 else ""
                dots = [(f"●{space}" * beat.number, "accent"), (f"○{space}" * (count - beat.number), "muted")]
            items += [(0, [("bar ", "muted"), (str(beat.bar), "text bold")]), (1, dots)]
        return items

    def _window(self, width: int) -> Line:
        frame, past = self.model.frame, self.model.past
        if frame is None or past is None:
            return []
        fs, fixed = past.info.fs, self.model.settings.window.length_s is not None
        name = "fixed" if fixed else counted(self.model.status.bars, "bar")
        line: Line = [("window " if width >= 100 else "", "muted"), (name, "text")]
        if frame.adjustment:
            line.append((f" {frame.adjustment} to {frame.length / fs:g} s", "warning"))
        else:
            line.append((f" = {frame.length / fs:.2f} s", "muted"))
        if frame.power is None:
            line.append((f", filling {frame.stop / frame.length:.0%}", "warning"))
        elif frame.gap:
            line.append((", gap", "warning"))
        elif frame.held:
            line.append((", held", "warning"))
        elif width >= 116:
            line.append((f" = {frame.length} samples, {fs / frame.length:.2f} Hz", "muted"))
        return line
