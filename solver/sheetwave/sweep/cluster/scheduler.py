"""The Dask scheduler that worker jobs connect to. It runs inside the driver."""

import logging
import os
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

import dask
import psutil
from distributed import Client, LocalCluster, Security

from sheetwave.errors import InputError
from sheetwave.sweep.cluster.scripts import Contact
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.workers.pools import LOOPBACK_HTTP, QUIET_DASK


def start_scheduler(settings: Settings, keys: Path, cleanup: ExitStack) -> tuple[Client, Contact]:
    """`keys` is made for this user alone, in a folder that goes when the run ends."""
    security = None
    if settings.tls:
        security = Security.temporary()
        keys.mkdir(mode=0o700)
        files = {"certificate.pem": security.tls_worker_cert, "key.pem": security.tls_worker_key}
        for name, text in files.items():
            with open(os.open(keys / name, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
                file.write(text)
    cleanup.enter_context(dask.config.set(QUIET_DASK))
    host, *others = hosts = _hosts(settings.scheduler_interface or settings.interface)
    try:
        cluster = LocalCluster(
            n_workers=0,
            host=host,
            scheduler_port=settings.scheduler_port,
            protocol="tls://" if security else "tcp://",
            security=security,
            dashboard_address=LOOPBACK_HTTP,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise InputError(f"the scheduler cannot listen on {host}: {error}") from None
    cleanup.enter_context(cluster)
    addresses = [cluster.scheduler_address]
    listening = cluster.scheduler.security.get_listen_args("scheduler")
    for other in others:
        address = addresses[0].replace(f"//{host}:", f"//{other}:")
        with suppress(OSError):  # the port is taken there
            cluster.sync(cluster.scheduler.listen, address, allow_offload=False, **listening)
            addresses.append(address)
    # Results then cross TLS once, not twice. The scheduler has to reach the workers anyway.
    client = Client(cluster, security=security, set_as_default=False, direct_to_workers=True)
    return cleanup.enter_context(client), Contact(
        ",".join(addresses),
        keys if security else None,
        ", ".join(f"{name} ({ip})" for ip, name in hosts.items()),
    )


def _hosts(interface: str | None) -> dict[str, str]:
    """Addresses, each with its interface. Without `interface` they are all but loopback, first that
    of this machine's name: only a worker can tell which it reaches."""
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    addresses = {
        name: found[0]
        for name, entries in psutil.net_if_addrs().items()
        if name in running and (found := [e.address for e in entries if e.family == socket.AF_INET])
    }
    if interface:
        if interface not in addresses:
            raise InputError(
                f"cluster file: {socket.gethostname()} has no network interface {interface}; set "
                f"scheduler_interface to one of {', '.join(addresses)}"
            )
        return {addresses[interface]: interface}
    hosts = {ip: name for name, ip in addresses.items() if not ip.startswith("127.")}
    with suppress(OSError):
        if (named := socket.gethostbyname(socket.gethostname())) in hosts:
            hosts = {named: hosts[named]} | hosts
    return hosts or {"127.0.0.1": "lo"}
