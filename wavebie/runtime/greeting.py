"""First contact with a Dask scheduler, which tells apart the ways in which connecting fails.

A Dask client waits for ever on a port that accepts and then says nothing, and reports a wrong
address, missing certificates and another version alike.
"""

import asyncio
import socket
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import distributed

from wavebie.errors import InputError, SolveError

_CERTIFICATES = (
    "name PEM files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY, "
    "or under distributed.comm.tls in Dask's configuration"
)
_ENCRYPTED = ("tls", "wss")

_dask: Any = distributed  # Its annotations are incomplete, and differ between releases.


def greet(address: str, timeout: float) -> dict[str, Any]:
    """The versions of the scheduler's packages, by name."""
    security = _security()
    try:
        scheme, location = _dask.comm.parse_address(address)
        _check_encryption(address, scheme, security)
        # In a thread, because a notebook's own already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            asking = asyncio.wait_for(_ask(address, timeout, security), timeout)
            identity, versions = thread.submit(asyncio.run, asking).result()
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{address!r} is not the address of a Dask scheduler, such as tcp://HOST:8786: {error}"
        ) from error
    except (OSError, RuntimeError) as error:
        cure = _cure(scheme, location, timeout)
        raise SolveError(f"cannot reach a Dask scheduler at {address}: {cure}") from error
    if identity.get("type") in ("Worker", "Nanny"):
        raise InputError(f"{address} is a Dask worker: give the address of its scheduler")
    return dict(versions.get("packages", {}))


def _security() -> dict[str, Any]:
    try:
        return dict(_dask.Security().get_connection_args("client"))
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot load Dask's TLS certificates or key ({error}): {_CERTIFICATES}"
        ) from error


def _check_encryption(address: str, scheme: str, security: dict[str, Any]) -> None:
    if scheme == "tls" and security["ssl_context"] is None:
        raise InputError(f"{address} needs TLS certificates, and none are set: {_CERTIFICATES}")
    if scheme == "tcp" and security["require_encryption"]:
        raise InputError(
            f"{address} is not encrypted, which distributed.comm.require-encryption in Dask's "
            "configuration forbids: use the scheduler's tls:// address"
        )


async def _ask(address: str, timeout: float, security: dict[str, Any]) -> list[Any]:
    """The answers to two requests that every version of Dask knows."""
    channel = await _dask.comm.connect(address, timeout, **security)
    try:
        answers = []
        for request in ("identity", "versions"):
            await channel.write({"op": request, "reply": True})
            answers.append(await channel.read())
        return answers
    finally:
        channel.abort()


def _cure(scheme: str, location: str, timeout: float) -> str:
    try:
        socket.create_connection(_dask.comm.parse_host_port(location), min(timeout, 1.0)).close()
    except (OSError, ValueError):
        return "check that `dask scheduler` runs there, and use the address that it prints"
    if scheme in _ENCRYPTED:
        return (
            "the port is open, but the TLS handshake failed; check that the scheduler uses TLS, "
            "and that its certificate and yours are in date and signed by the CA that both name"
        )
    return (
        "the port is open, but Dask does not answer; use the address that the scheduler prints, "
        "which starts with tls:// if it uses TLS, and not that of its dashboard"
    )
