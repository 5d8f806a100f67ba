"""Notifications, kept in the state until each notifier has taken them."""

from collections.abc import Callable, Mapping
from typing import Any

from gtauto.campaign.notify import Event, send
from gtauto.errors import GtautoError
from gtauto.inputs.campaign import Campaign
from gtauto.inputs.notify import EventKind, Notifier
from gtauto.records.campaign import Letter, State

_FIRST_PAUSE_S = 60.0
_LONGEST_PAUSE_S = 6 * 3600.0


def enqueue(
    campaign: Campaign,
    state: State,
    kinds: tuple[EventKind, ...],
    station: str,
    words: tuple[str, str],
    now_s: float,
    data: Mapping[str, Any],
) -> None:
    """Each notifier gets the subject and text once, as the first of `kinds` that it wants."""
    for index, notifier in enumerate(campaign.notify):
        if kind := next((each for each in kinds if each in notifier.on), None):
            letter = Letter(
                notifier=index,
                kind=kind,
                station=station,
                subject=words[0],
                text=words[1],
                time=now_s,
                data=dict(data),
                next_try=now_s,
            )
            state.outbox.append(letter)


def deliver(campaign: Campaign, state: State, now_s: float, stopping: Callable[[], bool]) -> None:
    """Send what is due. A notifier's letters keep their order, so it costs one timeout at most."""
    blocked: set[int] = set()
    for letter in list(state.outbox):
        waiting = 0 < letter.next_try - now_s <= _LONGEST_PAUSE_S  # further off, the clock stepped
        if waiting or letter.notifier in blocked or stopping():
            blocked.add(letter.notifier)
            continue
        words = letter.station, letter.subject, letter.text
        event = Event(letter.kind, *words, letter.time, state.simulated, letter.data)
        try:
            if notifier := _addressee(campaign, letter):
                send(notifier, event, campaign.home)
        except GtautoError as error:
            blocked.add(letter.notifier)
            pause_s = min(_FIRST_PAUSE_S * 2 ** min(letter.attempts, 20), _LONGEST_PAUSE_S)
            letter.attempts += 1
            letter.next_try, letter.problem = now_s + pause_s, str(error)
        else:
            state.outbox.remove(letter)


def next_try_s(state: State) -> float:
    first = {letter.notifier: letter.next_try for letter in reversed(state.outbox)}
    return min(first.values(), default=float("inf"))


def _addressee(campaign: Campaign, letter: Letter) -> Notifier | None:
    """The file may have been edited since; then the first that wants such an event."""
    candidates = (*campaign.notify[letter.notifier : letter.notifier + 1], *campaign.notify)
    return next((each for each in candidates if letter.kind in each.on), None)
