"""Showing a figure on the screen."""

import signal
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import matplotlib
from matplotlib import pyplot
from matplotlib.backends.registry import BackendFilter, backend_registry
from matplotlib.figure import Figure

from wavebie.errors import InputError
from wavebie.plot.draw.style.theme import styled

_POLL = 200  # milliseconds


def require_display(cure: str = "leave out --show, and open the file instead") -> None:
    """Refuse, unless a window can be opened."""
    try:
        pyplot.switch_backend(matplotlib.get_backend())
        backend = matplotlib.get_backend().lower()
    except (ImportError, RuntimeError):
        backend = "agg"
    registry: Any = backend_registry
    if backend in registry.list_builtin(BackendFilter.NON_INTERACTIVE):
        raise InputError(
            f"cannot open a window: there is no display, or no toolkit such as Tk or Qt; {cure}"
        )


def show_figure(figure: Figure, animate: Callable[[], object] = lambda: None) -> None:
    """Open a window, and wait until it is closed. `animate` is called once the window exists."""
    adopt: Any = lambda *_, **__: figure  # noqa: E731 (pyplot shows only what it has "made")
    caught: list[int] = []
    with styled(), ExitStack() as handlers:
        # A toolkit swallows the exception of a signal handler, so signals wait for it to close.
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(usual := signal.getsignal(number)):
                signal.signal(number, lambda number, _: caught.append(number))
                handlers.callback(signal.signal, number, usual)
        pyplot.figure("wavebie", FigureClass=adopt)
        watch = figure.canvas.new_timer(_POLL)
        watch.add_callback(lambda: pyplot.close(figure) if caught else None)
        watch.start()
        _running = animate()  # An animation stops when nothing refers to it.
        pyplot.show(block=True)
    if caught:
        signal.raise_signal(caught[0])
