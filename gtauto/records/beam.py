"""A beam as a scan measured it."""

from gtauto.records.base import Record


class MeasuredBeam(Record):
    pass
