"""A plugin that speaks version 1 of the protocol with no SDK. Every later labrun must run it: do not change it."""

import math
import os
import queue
import struct
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
from google.protobuf.wrappers_pb2 import BytesValue


def name(text):
    return bytes([len(text)]) + text.encode()


def encode(v):
    if v is None or isinstance(v, bool):
        return bytes([0 if v is None else 1 + v])
    if isinstance(v, int):
        return struct.pack("<Bq", 3, v)
    if isinstance(v, float):
        return struct.pack("<Bd", 4, v)
    if isinstance(v, str):
        return struct.pack("<BI", 5, len(v)) + v.encode()
    if isinstance(v, list):
        return struct.pack("<BI", 6, len(v)) + b"".join(map(encode, v))
    if isinstance(v, dict):
        return struct.pack("<BI", 7, len(v)) + b"".join(name(k) + encode(item) for k, item in v.items())
    return struct.pack(f"<BI{len(v)}d", 8, len(v), *v)  # a tuple stands for floats


class Frame:
    def __init__(self, data):
        self.data, self.at = data, 9
        self.name, self.body = self.text("B"), self.value()

    def take(self, form):
        values = struct.unpack_from("<" + form, self.data, self.at)
        self.at += struct.calcsize("<" + form)
        return values

    def text(self, count):
        return self.take(f"{self.take(count)[0]}s")[0].decode()

    def value(self):
        (tag,) = self.take("B")
        if tag < 3:
            return [None, False, True][tag]
        if tag < 5:
            return self.take("qd"[tag - 3])[0]
        if tag == 5:
            return self.text("I")
        (count,) = self.take("I")
        if tag == 6:
            return [self.value() for _ in range(count)]
        if tag == 7:
            return {self.text("B"): self.value() for _ in range(count)}
        return self.take(f"{count}{'di'[tag - 8]}")


FACTOR = {"name": "factor", "type": "float", "default": 0.5, "range": "(0,1)"}
SPECS = [{"slot": slot, "name": "frozen"} for slot in ("penalty", "stop", "problem")]
SPECS.append({"slot": "linesearch", "name": "frozen", "options": [FACTOR]})


def answer(call, args, options, callback):
    if call == "describe":
        return {"components": SPECS}
    if call == "new":
        options.update(args["options"] or {})
    if call == "eval":
        e = tuple(math.exp(min(t, 500)) for t in args["t"] or ())
        return {"value": tuple(v - 1 for v in e), "d1": e, "d2": e}
    if call == "search":
        t, start = 1.0, args["start"]
        while callback("at", {"t": t})["f"] > start["f"] + 0.01 * t * start["slope"] + 1e-13:
            t *= options.get("factor", 0.5)
        return t
    if call == "stop":
        return max(map(abs, args["at"]["errors"].values())) < 1e-7
    # Minimise (x - 3)² subject to x <= 1.
    if call == "structure":
        return {"start": (0.0,), "x": [{"lower": -math.inf, "upper": 1.0}], "hessian": {"n": 1}}
    if call == "values":
        return {"f": (args["x"][0] - 3) ** 2}
    if call == "gradients":
        return {"f": (2 * (args["x"][0] - 3),)}
    return (2 * args["w"]["f"],) if call == "hessian" else None


def converse(requests, _):
    outbox, options = queue.SimpleQueue(), {}

    def send(kind, call, value):
        outbox.put(BytesValue(value=struct.pack("<Bd", kind, 0) + name(call) + encode(value)))

    def callback(call, args):
        send(1, call, args)
        return Frame(next(requests).value).body

    def work():
        try:
            for request in requests:
                frame = Frame(request.value)
                send(2, "", answer(frame.name, frame.body, options, callback))
        except grpc.RpcError:
            pass
        outbox.put(None)

    threading.Thread(target=work, daemon=True).start()
    return iter(outbox.get, None)


def control(requests, context):
    context.add_callback(lambda: os._exit(0))
    return converse(requests, context)


methods = {
    method: grpc.stream_stream_rpc_method_handler(handle, BytesValue.FromString, BytesValue.SerializeToString)
    for method, handle in [("Control", control), ("Instance", converse)]
}
server = grpc.server(ThreadPoolExecutor(16), [grpc.method_handlers_generic_handler("labrun.v1.Plugin", methods)])
socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "frozen")
server.add_insecure_port("unix:" + socket)
server.start()
print(f"1|1|unix|{socket}|grpc", flush=True)
server.wait_for_termination()
