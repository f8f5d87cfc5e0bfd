"""The real program under faults. Each script prints its counts, and fails if a promise was broken."""

from benchmarks.terminal import apart

NAMES = ("marathon", "kills", "replugs", "full_disk", "clock_step", "midi_gone", "flood", "frozen", "mashing")


def main() -> None:
    apart("benchmarks.faults")
