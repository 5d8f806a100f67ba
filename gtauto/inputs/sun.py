"""The `sun` section of a station: where the solar flux comes from."""

from gtauto.inputs.schema import Section


class SunSettings(Section):
    pass
