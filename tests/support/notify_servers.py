"""Small HTTP and SMTP servers on 127.0.0.1 that keep what they are sent."""

import contextlib
import socket
import threading


@contextlib.contextmanager
def serve(talk, tls=None):
    """Yield the port of a server that hands its first connection to `talk`."""
    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(10)

    def run():
        with contextlib.suppress(OSError), listener.accept()[0] as plain:
            plain.settimeout(10)
            with tls.wrap_socket(plain, server_side=True) if tls else plain as peer:
                talk(peer)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    with listener:
        yield listener.getsockname()[1]
    thread.join(10)
    assert not thread.is_alive(), "the client never hung up"


def trickle(peer):
    """Never silent for long, and never done."""
    while True:
        peer.sendall(b"2")
        threading.Event().wait(0.03)


class Http:
    def __init__(self, reply="204 No Content"):
        self.reply, self.head, self.body = reply, [], b""

    def __call__(self, peer):
        with peer.makefile("rb") as stream:
            while line := stream.readline().strip():
                self.head.append(line.decode())
            length = next(line for line in self.head if line.startswith("Content-Length"))
            self.body = stream.read(int(length.split()[1]))
        peer.sendall(f"HTTP/1.1 {self.reply}\r\nContent-Length: 0\r\n\r\n".encode())


class Smtp:
    """`replies` maps the start of a command to what is said in place of the usual."""

    def __init__(self, replies=None, starttls=None):
        self.replies, self.starttls = replies or {}, starttls
        self.commands, self.in_clear, self.message = [], [], b""

    def __call__(self, peer):
        offer = "250-STARTTLS\r\n" if self.starttls else ""
        usual = {"ehlo": f"250-test\r\n{offer}250 AUTH PLAIN", "auth": "235 ok", "quit": "221 bye"}
        with contextlib.ExitStack() as stack:
            stream = stack.enter_context(peer.makefile("rb"))
            peer.sendall(b"220 test\r\n")
            while command := stream.readline().decode().strip():
                self.commands.append(command)
                verb = command.split()[0].lower()
                if not hasattr(peer, "cipher"):
                    self.in_clear.append(verb)
                if verb == "starttls":
                    peer.sendall(b"220 go on\r\n")
                    peer = stack.enter_context(self.starttls.wrap_socket(peer, server_side=True))
                    stream = stack.enter_context(peer.makefile("rb"))
                    continue
                if verb == "data":
                    peer.sendall(b"354 go on\r\n")
                    while (line := stream.readline()) not in (b".\r\n", b""):
                        self.message += line.removeprefix(b".")
                given = (v for k, v in self.replies.items() if command.lower().startswith(k))
                peer.sendall(next(given, usual.get(verb, "250 ok")).encode() + b"\r\n")
