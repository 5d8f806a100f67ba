"""Groups a channel's readings into sets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from gtauto.core.decibel import from_db, mean_power_dbm
from gtauto.errors import InputError
from gtauto.inputs.station import Channel
from gtauto.records.entries import Reading, SetDone
from gtauto.reduction.measurement import Measurement

ON, OFF, REFERENCE, NOISE_ADD = "on_source", "off_source", "reference", "noise_add"
ANALYSER, REFERENCE_ANALYSER = "analyser", "reference_analyser"

_MAX_RATIO_DB = 60.0


@dataclass(frozen=True)
class ReadingSet:
    """The readings that belong together. `where` is what messages call the set."""

    number: int
    where: str
    readings: tuple[Reading, ...]

    def labelled(self, label: str) -> list[Reading]:
        return [reading for reading in self.readings if reading.label == label]

    def time_s(self, label: str) -> float:
        return fmean(reading.time for reading in self.labelled(label))

    def power_dbm(self, label: str) -> float:
        return mean_power_dbm(reading.power_dbm for reading in self.labelled(label))

    def powers_dbm(self) -> dict[str, float]:
        return {reading.label: self.power_dbm(reading.label) for reading in self.readings}

    def ratio(self, upper: str, lower: str) -> float:
        """One label's power over another's."""
        ratio_db = self.power_dbm(upper) - self.power_dbm(lower)
        if abs(ratio_db) > _MAX_RATIO_DB:
            raise InputError(
                f"{self.where}: {upper} and {lower} are {abs(ratio_db):.4g} dB apart, which no "
                "sky gives; look for a lost minus sign or decimal point"
            )
        return from_db(ratio_db)


def finished_sets(
    measurement: Measurement, channel: Channel, instrument: str = ANALYSER
) -> list[ReadingSet]:
    """One instrument's sets on the channel, in order, less any that a run had not finished."""
    done = {entry.set for entry in measurement.of(SetDone)}
    complete = measurement.complete
    groups: dict[int, list[Reading]] = defaultdict(list)
    for reading in measurement.of(Reading):
        ours = reading.channel.casefold() == channel.name.casefold()
        if ours and reading.instrument == instrument and (complete or reading.set in done):
            groups[reading.set].append(reading)
    return [
        ReadingSet(number, group[0].origin or f"{measurement.name}: set {number}", tuple(group))
        for number, group in sorted(groups.items())
    ]


def having(sets: Sequence[ReadingSet], *labels: str) -> list[ReadingSet]:
    return [each for each in sets if all(each.labelled(label) for label in labels)]
