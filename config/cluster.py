"""The private PostgreSQL cluster in YUREMAP_HOME, reachable only by its owner's socket."""

import hashlib
import json
import os
import re
import shutil
import stat
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import psycopg

from config.cluster_owner import make_private, owner_of, run_as_owner
from config.home import locked
from config.postgres import OLDEST_VERSION, installations
from core.full_disk import DATABASE_RESERVE_BYTES, FULL_DISK
from engine.messages import Message as _
from engine.messages import Refusal

NAME = "yuremap"  # of both the database and its owner
SHARED_PORT = 15432  # clear of the system's own PostgreSQL
_SOCKET_PORT = 5432  # until the database is shared, only part of the socket's file name
_HIDDEN_PORT = 1

_SETTINGS = """
unix_socket_permissions = 0700
shared_buffers = 256MB
work_mem = 32MB
max_wal_size = 2GB
random_page_cost = 1.1
timezone = 'Asia/Tokyo'
# The report views unnest arrays, which the planner overestimates; compiling them only costs time.
jit = off
"""


@dataclass(frozen=True)
class Sharing:
    """Where the cluster listens on TCP, and the one role that may come in from which networks."""

    address: str
    port: int
    role: str
    networks: list[str]


@dataclass(frozen=True)
class Cluster:
    home: Path
    is_hidden: bool = False  # during an upgrade it listens where no other command looks

    @property
    def folder(self) -> Path:
        return self.home / "database"

    @property
    def socket_folder(self) -> Path:
        # A socket's path holds about 100 bytes, and PostgreSQL splits it at commas.
        if re.fullmatch(r"[\w./-]{1,80}", str(self.folder), re.ASCII):
            return self.folder
        return Path("/tmp", f"yuremap-{hashlib.sha256(bytes(self.home)).hexdigest()[:16]}")

    @property
    def sharing(self) -> Sharing | None:
        path = self.home / "sharing.json"
        if self.is_hidden or not path.exists():
            return None
        return Sharing(**json.loads(path.read_text()))

    @property
    def port(self) -> int:
        if self.is_hidden:
            return _HIDDEN_PORT
        return self.sharing.port if self.sharing else _SOCKET_PORT

    @property
    def hidden(self) -> "Cluster":
        return Cluster(self.home, is_hidden=True)

    @property
    def version(self) -> int | None:
        """The major version of PostgreSQL that wrote it. None until it has been created."""
        path = self.folder / "data" / "PG_VERSION"
        return int(path.read_text()) if path.exists() else None

    def share(self, sharing: Sharing | None) -> None:
        """Restart, listening as given. If that fails, go back to listening nowhere."""
        self.stop()
        path = self.home / "sharing.json"
        path.unlink(missing_ok=True)
        if sharing:
            path.write_text(json.dumps(asdict(sharing)))
            try:
                self.start()
            except Refusal:
                path.unlink()
                self.start()
                raise
        self.start()

    def connect(self, dbname: str = NAME) -> psycopg.Connection[Any]:
        self._check_socket_folder()
        return psycopg.connect(
            host=str(self.socket_folder), port=self.port, user=NAME, dbname=dbname, autocommit=True
        )

    def answers(self, dbname: str = NAME) -> bool:
        try:
            self.connect(dbname).close()
        except psycopg.OperationalError:
            return False
        return True

    def start(self) -> bool:
        """Create and start whatever is missing. False if it was all running already."""
        if self.answers():
            return False
        with locked(self.home):
            if not (self.folder / "data").exists():
                self._create()
            if not self.answers("postgres"):
                self.launch()
            with self.connect("postgres") as connection:
                query = "SELECT FROM pg_database WHERE datname = %s"
                if not connection.execute(query, [NAME]).rowcount:
                    connection.execute(f"CREATE DATABASE {NAME}")
        return True

    def stop(self) -> bool:
        """False if it was not running."""
        with locked(self.home):
            return self.halt() or self.hidden.halt()

    def halt(self) -> bool:
        """`stop`, for one who holds the home's lock."""
        # Not judged by the pid file: in a copied home, that names the original's server.
        if not self.answers("postgres"):
            return False
        self._run("pg_ctl", "stop", "-D", "{folder}/data", "-m", "fast", "-t", "300")
        if self.socket_folder != self.folder:
            shutil.rmtree(self.socket_folder, ignore_errors=True)
        return True

    def has_crashed(self) -> bool:
        """Whether it went down by itself, as it does when the disk fills, and was not stopped."""
        with locked(self.home):
            if self.version is None or self.answers("postgres"):
                return False
            facts = self._run("pg_controldata", "{folder}/data")
        return not re.search(r"cluster state: +shut down$", facts, re.MULTILINE)

    def _check_socket_folder(self) -> None:
        """Anybody can make a folder in /tmp, and could pose as the database in it."""
        if self.socket_folder == self.folder or not os.path.lexists(self.socket_folder):
            return
        status = self.socket_folder.lstat()
        if status.st_uid != owner_of(self.folder)[0] or status.st_mode != stat.S_IFDIR | 0o700:
            raise Refusal(
                _("%(path)s is not this user's private folder. Remove it.", path=self.socket_folder)
            )

    def programs(self) -> Path:
        """The folder of the programs of its own version, or of the newest for a new cluster."""
        installed = installations()
        if not self.version and not installed:
            raise Refusal(
                _(
                    "Install PostgreSQL %(version)s or later with PostGIS (on Debian or Ubuntu: "
                    "apt-get install postgresql postgresql-postgis), or set DATABASE_URL.",
                    version=OLDEST_VERSION,
                )
            )
        if (version := self.version or max(installed)) not in installed:
            raise Refusal(
                _(
                    "The database in %(path)s needs PostgreSQL %(version)s with PostGIS. "
                    "Install that version.",
                    path=self.folder,
                    version=version,
                )
            )
        return installed[version]

    def _run(self, program: str, *arguments: str) -> str:
        """Run a PostgreSQL program as the server's user; {folder} is the cluster's folder."""
        result = run_as_owner(self.folder, self.programs() / program, *arguments)
        if result.returncode:
            if shutil.disk_usage(self.folder).free < DATABASE_RESERVE_BYTES:
                raise Refusal(FULL_DISK)
            log = self.folder / "postgresql.log"
            log_lines = log.read_text(errors="replace").splitlines()[-5:] if log.exists() else []
            raise Refusal(
                _(
                    "The private database in %(path)s could not be started or stopped:\n%(log)s",
                    path=self.folder,
                    log="\n".join([result.stderr.strip(), *log_lines]),
                )
            )
        return result.stdout

    def adopt(self, other: "Cluster") -> Path:
        """Take another stopped cluster's data. It returns where its own was set aside."""
        aside = self.folder / f"data-{self.version}-{time.strftime('%Y%m%d-%H%M%S')}"
        shutil.rmtree(self.folder / "adopted", ignore_errors=True)
        (other.folder / "data").rename(self.folder / "adopted")
        (self.folder / "data").rename(aside)
        self._create()
        return aside

    def _create(self) -> None:
        if (self.folder / "adopted").exists():  # also after a power cut in the middle of `adopt`
            (self.folder / "adopted").rename(self.folder / "data")
            return
        self.programs()
        make_private(self.folder, owner_of(self.folder))
        # Built under another name, so that an interrupted attempt is never taken for a cluster.
        draft = self.folder / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        self._run(
            "initdb",
            *("-D", "{folder}/draft", "-U", NAME, "-E", "UTF8", "--locale=C", "--data-checksums"),
            *("--auth-local=trust", "--auth-host=scram-sha-256"),
        )
        with (draft / "postgresql.conf").open("a") as configuration:
            configuration.write(_SETTINGS)
        draft.rename(self.folder / "data")

    def launch(self) -> None:
        """Start the server, for one who holds the home's lock."""
        self._check_socket_folder()
        self.hidden.halt()  # an upgrade that was killed leaves it running
        sharing = self.sharing
        address = sharing.address if sharing else ""
        remote = (
            [f"host {NAME} {sharing.role} {n} scram-sha-256" for n in sharing.networks]
            if sharing
            else []
        )
        rules = "\n".join(["local all all trust", *remote, ""])
        path = self.folder / "data" / "pg_hba.conf"
        if path.read_text() != rules:  # on a full disk, writing it again could leave it empty
            path.write_text(rules)
        make_private(self.folder, owner_of(self.folder))
        make_private(self.socket_folder, owner_of(self.folder))
        sockets = "{folder}" if self.socket_folder == self.folder else str(self.socket_folder)
        self._run(
            "pg_ctl",
            *("start", "-D", "{folder}/data", "-l", "{folder}/postgresql.log", "-t", "300"),
            *("-o", f"-k {sockets} -p {self.port} -h '{address}'"),
        )
