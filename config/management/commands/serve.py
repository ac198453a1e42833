import gc
import secrets
import signal
import socket
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError
from django.db import Error, connection
from django.urls import reverse
from django.utils.translation import gettext as _

from config.caretaker import caretaker
from config.supervisor import supervised_worker
from config.web_server import web_server
from core.console import say
from scenarios.sample import is_first_use, load_sample


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise CommandError(
            _(
                "Can't listen on %(host)s:%(port)s (%(reason)s). Yuremap may be running already; "
                "if not, choose another port with --port."
            )
            % {"host": host, "port": port, "reason": error}
        ) from None


def _allow(host: str) -> None:
    """Serving on an address means wanting to be reached by it, or by this machine's name."""
    if host in ("0.0.0.0", "::"):
        settings.ALLOWED_HOSTS.append(socket.gethostname())
    else:
        settings.ALLOWED_HOSTS.append(f"[{host}]" if ":" in host else host)


def _stop_database_if_idle() -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity"
            " WHERE backend_type = 'client backend' AND application_name <> %s",
            [connection.settings_dict["OPTIONS"]["application_name"]],
        )
        others = cursor.fetchone()[0]
    connection.close()
    if settings.PRIVATE_CLUSTER and not others:
        settings.PRIVATE_CLUSTER.stop()


class Command(BaseCommand):
    help = "Serve the site, with a worker, until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free port")
        parser.add_argument("--no-worker", action="store_true", help="workers run elsewhere")
        parser.add_argument("--sample", action="store_true", help="load the sample on first use")
        parser.add_argument(
            "--stop-database",
            action="store_true",
            help="stop the private database at the end, unless something else is using it",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        # A background job inherits an ignored SIGINT, so set both.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        # Names this process's connections, to tell them from other programs' at the end.
        connection.close()
        connection.settings_dict["OPTIONS"]["application_name"] = f"yuremap {secrets.token_hex(4)}"
        try:
            with _listen(options["host"], options["port"]) as listener:
                if options["sample"] and is_first_use():
                    load_sample()
                self._make_administrator()
                _allow(options["host"])
                with supervised_worker(enabled=not options["no_worker"]), caretaker():
                    self._serve(listener)
        finally:
            if options["stop_database"]:
                with suppress(Error):  # it may be down already
                    _stop_database_if_idle()
        say(_("Yuremap has stopped."))

    def _make_administrator(self) -> None:
        if User.objects.exists():
            return
        password = secrets.token_urlsafe(12)
        User.objects.create_superuser("admin", password=password)
        self.stdout.write(_("An administrator was made. The password is shown only this once."))
        self.stdout.write("  " + _("User name: %(name)s") % {"name": "admin"})
        self.stdout.write("  " + _("Password: %(password)s") % {"password": password})

    def _serve(self, listener: socket.socket) -> None:
        server = web_server(listener)
        reverse("admin:index")  # this loads every page, which the first visitor would wait for
        gc.freeze()  # or a search for garbage would now and then walk all that, in mid-request
        host, port = listener.getsockname()[:2]
        url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        self.stdout.write(_("Yuremap is ready at %(url)s (Ctrl-C ends it).") % {"url": url})
        self.stdout.flush()
        server.run()  # returns on KeyboardInterrupt
