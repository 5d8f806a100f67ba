"""The `receiver` of a station or a channel, for predicting G/T."""

from gtauto.inputs.schema import Section


class Receiver(Section):
    pass
