"""Sending UDP to several targets without ever waiting."""

import contextlib
import socket
from collections.abc import Iterable, Sequence

from eegterm.core.address import Address
from eegterm.core.errors import reason
from eegterm.core.notices import Notices


class Datagrams:
    def __init__(self, targets: Iterable[Address], label: str, topic: str, notices: Notices) -> None:
        # Names are looked up now, so that no send ever waits for a name server.
        resolved = {target.resolve(socket.SOCK_DGRAM): target for target in targets}
        self._routes = [(target, _sender(family), address) for (family, address), target in resolved.items()]
        self._label, self._topic, self._notices = label, topic, notices

    def send(self, datagrams: Sequence[bytes]) -> None:
        for target, sender, address in self._routes:
            try:
                for datagram in datagrams:
                    sender.sendto(datagram, address)
            except OSError as error:
                self._notices.warn(self._topic, f"{self._label} to {target} is being dropped: {reason(error)}.")

    def close(self) -> None:
        for _, sender, _ in self._routes:
            sender.close()


def _sender(family: socket.AddressFamily) -> socket.socket:
    sender = socket.socket(family, socket.SOCK_DGRAM)
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    with contextlib.suppress(OSError):  # On macOS this is also the largest datagram, 9 kB by default.
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**20)
    sender.setblocking(False)
    return sender
