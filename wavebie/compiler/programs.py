"""Calls of compiled loops that are laid down ahead, so that another loop can make them.

Threads that come back to Python every millisecond spend half of their time waiting for each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wavebie.arrays import Index
from wavebie.compiler.arguments import Record, pack
from wavebie.compiler.loops import compiled, entry_of
from wavebie.compiler.machine_code import call_address


@dataclass(frozen=True, eq=False)
class Program(Record):
    """For each call, the address of its code and where its arguments start among the `words`."""

    calls: Index
    words: Index

    @classmethod
    def of(cls, *calls: Sequence[Any]) -> Program:
        """Each is a compiled loop and then its arguments. Only the arrays' contents may change."""
        listed, words = [], bytearray()
        for loop, *arguments in calls:
            kinds, own = pack(arguments)
            listed.append((entry_of(loop, kinds).address, len(words) // 8))
            words += own
        program = cls(np.array(listed), np.frombuffer(words, np.int64))
        vars(program)["_held"] = calls  # the words are only addresses
        return program


@compiled
def run(program: Program) -> int:
    """Returns what the last call does."""
    returned = 0
    for n in range(len(program.calls)):
        returned = call_address(program.calls[n, 0], program.words[program.calls[n, 1] :])
    return returned
