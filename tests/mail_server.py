"""A mail server on loopback, which keeps what it is sent and can be told to refuse."""

import base64
import email
import email.policy
import socketserver
import threading
from contextlib import contextmanager


class _Session(socketserver.BaseRequestHandler):
    def say(self, text):
        self.request.sendall(f"{text}\r\n".encode())

    def encrypt(self):
        self.request = self.server.tls.wrap_socket(self.request, server_side=True)
        self.lines = self.request.makefile("rb")

    def handle(self):
        server, recipients, self.lines = self.server, [], self.request.makefile("rb")
        if server.tls_at_once:
            self.encrypt()
        self.say("220 ready")
        while line := self.lines.readline().decode().strip():
            verb, _space, rest = line.partition(" ")
            verb, address = verb.upper(), rest.partition("<")[2].partition(">")[0]
            if refusal := server.refusals.get(address) or server.refusals.get(verb):
                self.say(refusal)
            elif verb == "EHLO":
                self.say("250-hello\r\n" + "250-STARTTLS\r\n" * bool(server.tls) + "250 AUTH PLAIN")
            elif verb == "STARTTLS":
                self.say("220 go on")
                self.encrypt()
            elif verb == "AUTH":
                server.sign_ins.append(base64.b64decode(rest.split()[1]).decode().split("\0")[1:])
                self.say("235 welcome")
            elif verb == "DATA":
                self.say("354 go on")
                data = b"".join(iter(self.lines.readline, b".\r\n"))
                message = email.message_from_bytes(data, policy=email.policy.default)
                server.received.append((recipients, message))
                self.say("250 taken")
            else:
                recipients += [address] if verb == "RCPT" else []
                self.say("221 goodbye" if verb == "QUIT" else "250 fine")


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    tls, tls_at_once = None, False

    def handle_error(self, request, client_address):
        """A client that distrusts the certificate just hangs up."""


@contextmanager
def mail_server():
    """`refusals` maps a command or an address to the reply that it gets."""
    with _Server(("127.0.0.1", 0), _Session) as server:
        server.received, server.sign_ins, server.refusals = [], [], {}
        server.port = server.server_address[1]
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
