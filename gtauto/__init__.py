"""Measure a ground station's G/T.

The names in `__all__` are the public API, and keep working from release to release. Everything
else is internal. They are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gtauto.api.campaign import campaign_status as campaign_status
    from gtauto.api.campaign import run_campaign as run_campaign
    from gtauto.api.checking import check as check
    from gtauto.api.flux import flux as flux
    from gtauto.api.history import history as history
    from gtauto.api.planning import plan as plan
    from gtauto.api.predicting import predict as predict
    from gtauto.api.reducing import reduce as reduce
    from gtauto.api.replaying import replay as replay
    from gtauto.api.reporting import write_report as write_report
    from gtauto.api.resuming import resume as resume
    from gtauto.api.running import demo as demo
    from gtauto.api.running import run as run
    from gtauto.api.serving import simulate as simulate
    from gtauto.api.starting import init as init
    from gtauto.errors import GtautoError as GtautoError
    from gtauto.errors import InputError as InputError
    from gtauto.errors import InstrumentError as InstrumentError
    from gtauto.records.campaign_status import CampaignStatus as CampaignStatus
    from gtauto.records.checkup import Checkup as Checkup
    from gtauto.records.flux import SourceFlux as SourceFlux
    from gtauto.records.history_record import History as History
    from gtauto.records.plan import Plan as Plan
    from gtauto.records.prediction import Prediction as Prediction
    from gtauto.records.result import ChannelResult as ChannelResult
    from gtauto.records.result import Result as Result

__version__ = "0.1.0"

_HOMES = {
    "CampaignStatus": "records.campaign_status",
    "ChannelResult": "records.result",
    "Checkup": "records.checkup",
    "GtautoError": "errors",
    "History": "records.history_record",
    "InputError": "errors",
    "InstrumentError": "errors",
    "Plan": "records.plan",
    "Prediction": "records.prediction",
    "Result": "records.result",
    "SourceFlux": "records.flux",
    "campaign_status": "api.campaign",
    "check": "api.checking",
    "demo": "api.running",
    "flux": "api.flux",
    "history": "api.history",
    "init": "api.starting",
    "plan": "api.planning",
    "predict": "api.predicting",
    "reduce": "api.reducing",
    "replay": "api.replaying",
    "resume": "api.resuming",
    "run": "api.running",
    "run_campaign": "api.campaign",
    "simulate": "api.serving",
    "write_report": "api.reporting",
}
__all__ = [
    "CampaignStatus",
    "ChannelResult",
    "Checkup",
    "GtautoError",
    "History",
    "InputError",
    "InstrumentError",
    "Plan",
    "Prediction",
    "Result",
    "SourceFlux",
    "campaign_status",
    "check",
    "demo",
    "flux",
    "history",
    "init",
    "plan",
    "predict",
    "reduce",
    "replay",
    "resume",
    "run",
    "run_campaign",
    "simulate",
    "write_report",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'gtauto' has no attribute {name!r}")
        return getattr(import_module(f"gtauto.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
