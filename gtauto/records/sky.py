"""What readings across the sky showed."""

from gtauto.records.base import Record


class SkyResult(Record):
    pass
