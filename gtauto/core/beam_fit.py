"""Fit a scan across a source."""

from gtauto.core.beam_fit_data import COVARIANCE_OF, BeamFit, Design, Problem, RadialBeam, Samples

__all__ = ["COVARIANCE_OF", "BeamFit", "Design", "Problem", "RadialBeam", "Samples"]
