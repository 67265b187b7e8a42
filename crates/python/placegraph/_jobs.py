"""Waiting for the Rust half: showing progress, stopping on Ctrl-C, and passing on its messages."""

from __future__ import annotations

import contextlib
import logging
import re
import sys
import time
import warnings
from typing import TYPE_CHECKING, Callable, TypeVar, Union

from ._errors import Error, PlacegraphWarning

if TYPE_CHECKING:
    from ._native import Job

Result = TypeVar("Result")
Progress = Union[bool, Callable[[int], object], None]

LOG = logging.getLogger("placegraph")
NOTE_PREFIX = "note: "
SHOWN_MESSAGES = 10

# How often Python gets a turn to notice Ctrl-C.
TURN_MILLISECONDS = 100
# How long stopped work is given to end, before it is left to do so in the background.
STOPPING_MILLISECONDS = 500
# Work that takes less than this shows no progress, unless that was asked for.
QUIET_SECONDS = 1.0


def run(job: Job[Result], progress: Progress = None) -> Result:
    """The result of a job."""
    result, _ = run_with_notes(job, progress)
    return result


def run_with_notes(job: Job[Result], progress: Progress = None) -> tuple[Result, list[str]]:
    """The result of a job, and its notes. Its other messages become one warning."""
    try:
        result = _wait(job, progress)
    except Error as error:
        # An error may say only that nothing could be used. The messages say why.
        error.args = (_abridged([str(error), *job.take_messages()]),)
        raise
    notes, problems = [], []
    for message in job.take_messages():
        if message.startswith(NOTE_PREFIX):
            notes.append(message[len(NOTE_PREFIX) :])
            LOG.info("%s", notes[-1])
        else:
            problems.append(re.sub("^warning: ", "", message))
    if problems:
        _warn(problems)
    return result, notes


def _wait(job: Job[Result], progress: Progress) -> Result:
    line = None
    try:
        while (result := job.wait(TURN_MILLISECONDS)) is None:
            if callable(progress):
                progress(job.documents())
            elif progress is not False:
                line = line or _ProgressLine(is_asked_for=bool(progress))
                line.show(job.documents())
    except BaseException:
        # Ctrl-C, or an error of the caller's `progress`. A job that has failed ends at once.
        job.stop()
        with contextlib.suppress(Error):
            job.wait(STOPPING_MILLISECONDS)
        raise
    finally:
        if line:
            line.clear()
    if callable(progress):
        progress(job.documents())
    return result


class _ProgressLine:
    """A line on standard error that is written over, and leaves no trace."""

    def __init__(self, *, is_asked_for: bool) -> None:
        self._start = time.monotonic()
        self._is_asked_for = is_asked_for
        self._text = ""

    def show(self, documents: int) -> None:
        seconds = time.monotonic() - self._start
        if self._is_asked_for or (seconds > QUIET_SECONDS and _is_watched()):
            count = f"{documents:,} documents, " if documents > 1 else ""
            self._write(f"placegraph: {count}{seconds:.0f} s")

    def clear(self) -> None:
        if self._text:
            self._write("")

    def _write(self, text: str) -> None:
        if text != self._text and sys.stderr is not None:
            print(
                "\r" + text.ljust(len(self._text)),
                end="" if text else "\r",
                file=sys.stderr,
                flush=True,
            )
            self._text = text


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and not a log."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _abridged(messages: list[str]) -> str:
    shown = messages[:SHOWN_MESSAGES]
    if len(messages) > len(shown):
        shown.append(f"and {len(messages) - len(shown):,} more")
    return "\n".join(shown)


def _warn(messages: list[str]) -> None:
    """Warn on behalf of the line that called this package."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    warning = PlacegraphWarning(_abridged(messages))
    warning.messages = messages
    # `warnings.warn` would show a text only once for each line of code. In a loop over documents,
    # the same text may tell of another loss each time, so no registry of shown texts is kept.
    module = frame.f_globals.get("__name__", "<unknown>")
    warnings.warn_explicit(
        warning, PlacegraphWarning, frame.f_code.co_filename, frame.f_lineno, module
    )
