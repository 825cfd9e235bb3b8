"""The plugin's process: the handshake, the gRPC service, and the end."""

import contextlib
import hmac
import io
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn
from urllib.parse import quote

from ._component import Component, describe
from ._instance import Instance
from ._memory import Memory
from ._stream import Stream, flush_output

_VERSION = "1"
_CONNECT_SECONDS = 120  # a host that has not connected by then is gone
_MOST_STREAMS = 1 << 16  # each has a thread, made when it is needed


def serve(*components: type[Component]) -> NoReturn:
    """Offer these classes of components and problems to labrun, and exit when it has finished with them."""
    try:
        specs = _describe_all(components)
    except TypeError as error:
        sys.exit(f"labrun.serve: {error}")
    if os.environ.pop("LABRUN_PLUGIN", "") != "labrun":
        sys.exit(f"This is a plugin, which labrun starts itself. Try: labrun check {sys.argv[0]}")
    versions = os.environ.get("PLUGIN_PROTOCOL_VERSIONS", _VERSION)
    if _VERSION not in versions.split(","):
        sys.exit(f"This plugin speaks version {_VERSION} of the protocol, but labrun speaks {versions}.")

    # Ctrl-C is for labrun, which still needs its components to finish the run.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    service = _Service(components, specs)
    server, address = _listen(service)
    server.start()
    print(f"1|{_VERSION}|{address}|grpc", flush=True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    if service.connected.wait(_CONNECT_SECONDS):
        service.ended.wait()
    flush_output()
    if address.startswith("unix|"):
        with contextlib.suppress(OSError):
            os.remove(address.removeprefix("unix|"))
    os._exit(0)  # a plain exit would wait for components that are still computing


def _describe_all(components: tuple[type[Component], ...]) -> list[dict[str, Any]]:
    if not components:
        raise TypeError("give it the class of at least one component")
    specs = [describe(kind) for kind in components]
    keys = [(spec["slot"], spec["name"]) for spec in specs]
    for slot, name in keys:
        if keys.count((slot, name)) > 1:
            raise TypeError(f"two components for the slot {slot} are named {name}")
    return specs


def _listen(service: "_Service") -> tuple[Any, str]:
    """Return a gRPC server for the service, and its address as the handshake states it."""
    # gRPC's handlers for fork wait for calls to end, so they would block a component that starts a process.
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    try:
        import grpc
    except ImportError as error:
        sys.exit(f"{sys.executable} cannot import grpc ({error}). Install grpcio, on Debian python3-grpcio.")
    methods = {
        "Control": grpc.stream_stream_rpc_method_handler(service.control),
        "Instance": grpc.stream_stream_rpc_method_handler(service.instance),
    }
    server = grpc.server(
        ThreadPoolExecutor(_MOST_STREAMS),
        handlers=[grpc.method_handlers_generic_handler("labrun.v1.Plugin", methods)],
        options=[
            ("grpc.max_receive_message_length", -1),
            ("grpc.max_send_message_length", -1),
            ("grpc.so_reuseport", 0),
            ("grpc.http2.max_ping_strikes", 0),
        ],
    )
    folder = os.environ.get("PLUGIN_UNIX_SOCKET_DIR")
    if os.name == "nt" or not folder:
        return server, f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    path = os.path.join(folder, "plugin")
    server.add_insecure_port(f"unix:{quote(path)}")
    return server, f"unix|{path}"


class _Service:
    def __init__(self, components: tuple[type[Component], ...], specs: list[dict[str, Any]]) -> None:
        self.connected, self.ended = threading.Event(), threading.Event()
        self._kinds = {(kind.slot, kind.name): kind for kind in components}
        self._specs = specs
        # These are taken out of the environment, as they are not for the plugin's own children.
        self._token = os.environ.pop("LABRUN_PLUGIN_TOKEN", "")
        self._memory = Memory.offered(os.environ.pop("LABRUN_PLUGIN_MEMORY", ""))

    def control(self, requests: Iterator[bytes], context: Any) -> Iterator[bytes]:
        self._admit(context)
        self.connected.set()
        try:
            yield from self._converse(requests, lambda _: self._answer_control)
        finally:
            self.ended.set()

    def instance(self, requests: Iterator[bytes], context: Any) -> Iterator[bytes]:
        self._admit(context)
        yield from self._converse(requests, lambda stream: Instance(self._kinds, stream).answer)

    def _admit(self, context: Any) -> None:
        import grpc

        token = dict(context.invocation_metadata()).get("labrun-token", "")
        if not self._token or not hmac.compare_digest(token.encode(), self._token.encode()):
            context.abort(grpc.StatusCode.UNAUTHENTICATED, "the token is wrong")

    def _answer_control(self, call: str, _: dict[str, Any]) -> Any:
        if call == "describe":
            return {"components": self._specs, "shared_memory": self._memory is not None}
        if call != "ping":
            raise ValueError(f"there is no call {call}")
        return None

    def _converse(
        self, requests: Iterator[bytes], answerer: Callable[[Stream], Callable[[str, dict[str, Any]], Any]]
    ) -> Iterator[bytes]:
        """Yield what a stream sends. It runs in a thread of its own, since a callback cannot yield."""
        outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

        def work() -> None:
            try:
                stream = Stream(_until_broken(requests), outbox.put, self._memory)
                stream.serve(answerer(stream))
            finally:
                outbox.put(None)

        threading.Thread(target=work, daemon=True).start()
        while (message := outbox.get()) is not None:
            yield message


def _until_broken(requests: Iterator[bytes]) -> Iterator[bytes]:
    import grpc

    with contextlib.suppress(grpc.RpcError):
        yield from requests
