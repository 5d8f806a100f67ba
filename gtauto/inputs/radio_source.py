"""A radio source that the user defines under `sources`."""

from gtauto.inputs.schema import Section


class RadioSource(Section):
    pass
