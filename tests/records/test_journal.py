import os
from pathlib import Path

import pytest

from gtauto.errors import GtautoError, InputError
from gtauto.records.entries import Note, Start
from gtauto.records.journal import Journal, read_journal

START = Start(time=0, software="gtauto", simulated=True, inputs={}, checksums={})
NOTES = [Note(time=1.5 + n, text=f'line {n}: "é"\n') for n in range(3)]


@pytest.fixture
def path():
    journal = Journal(Path("journal.jsonl"))
    for entry in (START, *NOTES):
        journal.append(entry)
    journal.close()
    return Path("journal.jsonl")


def test_entries_come_back_whole_even_with_windows_line_endings(path):
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert read_journal(path).entries == (START, *NOTES)


def test_a_torn_last_line_is_passed_over(path):
    path.write_bytes(path.read_bytes()[:-9])
    assert read_journal(path).entries == (START, *NOTES[:2])


@pytest.mark.parametrize(
    "change",
    [
        lambda lines: [*lines[:2], lines[2].replace(b"line 1", b"line 7"), lines[3]],
        lambda lines: [*lines[:2], lines[3]],
        lambda lines: [*lines[:2], lines[3], lines[2]],
    ],
)
def test_a_changed_removed_or_moved_line_is_noticed(path, change):
    path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))
    with pytest.raises(InputError, match=r"journal.jsonl:3: .*checksum"):
        read_journal(path)


def test_a_later_format_is_refused_by_name(path):
    path.write_bytes(path.read_bytes().replace(b'"format":1', b'"format":2'))
    with pytest.raises(InputError, match="has format 2"):
        read_journal(path)


def test_a_failed_write_leaves_a_journal_that_can_go_on(mocker):
    journal = Journal(Path("journal.jsonl"))
    journal.append(START)
    mocker.patch.object(os, "fsync", side_effect=[OSError(28, "No space left on device"), None])
    with pytest.raises(GtautoError, match="No space left"):
        journal.append(NOTES[0])
    journal.append(NOTES[1])
    journal.close()
    assert read_journal(Path("journal.jsonl")).entries == (START, NOTES[1])
