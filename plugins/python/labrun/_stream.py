"""The turns that host and plugin take on one stream."""

import contextlib
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from ._convert import dump, load
from ._memory import Memory
from ._wire import CALL, ERROR, RETURN, Frame, decode, encode

_PACKAGE = os.path.dirname(__file__)
_Result = TypeVar("_Result")
_running = threading.local()  # its stream is that of the component whose code this thread is in


class HostError(Exception):
    """A callback into the solver failed. Let it pass: it may stand for the time limit, which the solver handles.

    If no_direction is set, it only says that the Newton system has no solution, and the component may try another.
    """

    def __init__(self, message: str, cause: int, no_direction: bool = False) -> None:
        super().__init__(message)
        self.cause, self.no_direction = cause, no_direction


class Ended(BaseException):
    """The host has ended the stream. A component's "except Exception" must not hold that up."""


class Stream:
    """Answers the host's calls, and makes callbacks during them."""

    def __init__(
        self,
        incoming: Iterator[bytes],
        send: Callable[[bytes], None],
        memory: Memory | None,
        show: Callable[[BaseException], None] | None = None,
    ) -> None:
        """show gets the exceptions of the component's own code, whose tracebacks are otherwise printed."""
        self._incoming, self._send, self._memory, self._show = incoming, send, memory, show or _print_traceback
        self._held: list[tuple[int, int]] = []  # the shared memory of the last frame sent
        self._turn = threading.Lock()  # a component's own threads make their callbacks one at a time
        self._in_call = False
        self._seconds = 0.0
        self._resumed: float | None = None  # since when the component's own code has been running

    def serve(self, answer: Callable[[str, dict[str, Any]], Any]) -> None:
        """Answer each call with answer(name, arguments), until the stream ends."""
        try:
            while True:
                self.reply(self._receive(), answer)
        except Ended:
            pass
        finally:
            self._release()

    def reply(self, call: Frame, answer: Callable[[str, dict[str, Any]], Any]) -> None:
        """Answer one call."""
        self._in_call, self._seconds = True, 0.0
        try:
            reply = self._encode(RETURN, "", answer(call.name, call.value or {}))
        except (Exception, SystemExit) as error:
            reply = self._encode(ERROR, "", _report(error, self._show))
        with self._turn:
            self._in_call = False
            self._send(reply)

    def run(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        """Call the component's own code, and count its time."""
        outer = getattr(_running, "stream", None)
        self._resumed, _running.stream = time.perf_counter(), self
        try:
            return function(*arguments, **keywords)
        finally:
            _running.stream = outer
            self._pause()

    def callback(self, name: str, arguments: Callable[[], Any], result: Callable[[Any], Any]) -> Any:
        """Call the host. The two functions convert, in time that is not the component's."""
        with self._turn:
            if not self._in_call:
                raise RuntimeError(f"the solver's {name} can be called only while the solver is calling the component")
            self._pause()
            try:
                self._send(self._encode(CALL, name, arguments()))
                reply = self._receive()
                if reply.kind == ERROR:
                    field = reply.value.get
                    raise HostError(field("message") or "", field("cause") or 0, bool(field("no_direction")))
                return result(reply.value)
            finally:
                self._resumed = time.perf_counter()

    def _pause(self) -> None:
        if self._resumed is not None:
            self._seconds += time.perf_counter() - self._resumed
            self._resumed = None

    def _receive(self) -> Frame:
        message = next(self._incoming, None)
        if message is None:
            raise Ended
        self._seconds = 0.0
        return decode(message, self._memory)

    def _encode(self, kind: int, name: str, value: Any) -> bytes:
        self._release()
        return encode(Frame(kind, name, value, self._seconds), self._memory, self._held)

    def _release(self) -> None:
        if self._memory is not None:
            self._memory.release(self._held)


class Remote:
    """The base of the views of the solver, whose methods are callbacks."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def _call(self, name: str, result: type[_Result], *arguments: tuple[str, Any, Any]) -> _Result:
        """Make a callback. Each argument comes as its name, its type and its value."""
        answer = self._stream.callback(
            name,
            lambda: {key: dump(kind, value, f"the argument {key} of {name}") for key, kind, value in arguments},
            lambda value: None if result is type(None) else load(result, value),
        )
        return cast(_Result, answer)


class RemoteOutput(Remote):
    def __call__(self, text: str) -> None:
        self._call("write", type(None), ("text", str, text))


def record(name: str, value: float) -> None:
    """Set the latest value of a name, which consists of letters, digits, _ and -.

    It reaches the trace, the result and the summary of an experiment as SLOT.NAME. Outside a run, and in a thread
    that the component has started itself, this does nothing.
    """
    if (stream := getattr(_running, "stream", None)) is not None:
        Remote(stream)._call("record", type(None), ("name", str, name), ("value", float, value))


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()


def _report(error: BaseException, show: Callable[[BaseException], None]) -> dict[str, Any]:
    """Return the Error for the host, and show the exception if the plugin's own code failed."""
    for origin in (error, error.__cause__):
        if isinstance(origin, HostError):
            return {"message": str(origin), "cause": origin.cause}
    if type(error).__name__ == "BdbQuit":
        return {"message": "the debugger was quit, or had no input; only breakpoint() reaches the terminal"}
    own = error.__traceback__
    while own is not None and os.path.dirname(own.tb_frame.f_code.co_filename) == _PACKAGE:
        own = own.tb_next
    flush_output()
    if own is None:
        return {"message": str(error) or type(error).__name__}
    show(error.with_traceback(own))
    return {"message": f"{type(error).__name__}: {error}".removesuffix(": ")}


def _print_traceback(error: BaseException) -> None:
    with contextlib.suppress(OSError, ValueError):
        traceback.print_exception(error)
    flush_output()
