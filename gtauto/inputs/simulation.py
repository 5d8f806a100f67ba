"""The `simulation` section of a station: the truth that the simulated world is built to."""

from gtauto.inputs.schema import Section


class Simulation(Section):
    pass
