"""What travels between the parent and the child, over unbuffered pipes."""

import pickle
from typing import IO, Any

GREETING = b"heatcases: gmsh is listening\n"  # whatever Python prints as it starts comes before this


def send(pipe: IO[bytes], message: object) -> None:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    for part in (len(body).to_bytes(8), body):
        rest = memoryview(part)
        while rest:
            rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> Any:
    return pickle.loads(_read(pipe, int.from_bytes(_read(pipe, 8))))


def _read(pipe: IO[bytes], size: int) -> bytearray:
    body = bytearray()
    while len(body) < size:
        part = pipe.read(min(size - len(body), 1 << 16))
        if not part:
            raise EOFError
        body += part
    return body
