"""Move the private database to a newer major version of PostgreSQL, by way of a backup.

The new cluster is built and filled beside the old one, which is only ever renamed.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils.translation import gettext

from config.cluster import Cluster
from config.home import locked
from config.postgres import installations
from core.console import say
from core.language import translate
from engine.messages import Message, Refusal
from engine.messages import Message as _


def is_stranded(cluster: Cluster) -> bool:
    """Whether the version that wrote it, or that version's PostGIS, has gone."""
    if not cluster.version or cluster.answers():
        return False
    return cluster.version not in installations()


def _what_to_do(cluster: Cluster) -> Message:
    from config.backups.plan import Record

    return _(
        "The database in %(path)s was written by PostgreSQL %(version)s, which is no longer "
        "installed with its PostGIS. Nothing is lost. Do one of these:\n"
        "1. Install it again, and start Yuremap, which moves the data to the newest version by "
        "itself:\n"
        "     sudo apt-get install postgresql-%(version)s postgresql-%(version)s-postgis-3\n"
        "   If your system no longer offers them, add PostgreSQL's own repository "
        "(https://wiki.postgresql.org/wiki/Apt).\n"
        "2. Go back to a backup, without what was done since. The old database is set aside:\n"
        "     ./run restore --replace '%(backup)s'",
        path=cluster.folder,
        version=cluster.version,
        backup=Record.load().last_path or "yuremap-….zip",
    )


def _replace(cluster: Cluster, backup: Path) -> None:
    """Restore into a new cluster of the newest version, and put that in this one's place."""
    draft = Cluster(cluster.home / "upgrade")
    if draft.home.exists():  # left by a process that was killed
        draft.stop()
        shutil.rmtree(draft.home)
    draft.home.mkdir(mode=0o700)
    try:
        result = subprocess.run(
            [sys.executable, "-m", "config", "restore", backup.absolute()],
            cwd=Path(__file__).parent.parent,
            env=os.environ | {"YUREMAP_HOME": str(draft.home)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        draft.stop()
        if result.returncode:
            raise Refusal(Message(result.stderr.strip()[-1000:]))  # already in the right language
        aside = cluster.adopt(draft)
    finally:
        draft.stop()
        shutil.rmtree(draft.home)
    say(
        gettext(
            "The database now runs on PostgreSQL %(version)s. Once you have checked it, "
            "you may delete the old one: %(path)s"
        )
        % {"version": cluster.version, "path": aside}
    )


def _back_up_unseen(cluster: Cluster) -> Path:
    """No other command can reach it meanwhile, so none writes what the backup would miss."""
    from config.backups.automatic import make_before_upgrade

    connection.close()
    try:
        cluster.hidden.launch()
        settings.DATABASES["default"]["PORT"] = cluster.hidden.port
        return make_before_upgrade()
    finally:
        connection.close()
        settings.DATABASES["default"]["PORT"] = cluster.port
        cluster.hidden.halt()


def _upgrade(cluster: Cluster, newest: int) -> None:
    """If it fails, the old version goes on, and it is tried again at the next start."""
    versions = {"old": cluster.version, "new": newest}
    say(gettext("Moving the database from PostgreSQL %(old)s to %(new)s…") % versions)
    try:
        _replace(cluster, _back_up_unseen(cluster))
    except (Refusal, OSError) as error:
        reason = translate(error.message) if isinstance(error, Refusal) else error
        text = gettext("That failed, so it stays on PostgreSQL %(old)s for now: %(reason)s")
        say(text % (versions | {"reason": reason}))


def start(cluster: Cluster) -> bool:
    """Start it, on the newest version that is installed. False if it was running already."""
    if cluster.answers():
        return False
    with locked(cluster.home):
        if cluster.version and not cluster.answers("postgres"):
            installed = installations()
            if cluster.version not in installed:
                raise Refusal(_what_to_do(cluster))
            if max(installed) > cluster.version:
                _upgrade(cluster, max(installed))
    return cluster.start()


def start_afresh(cluster: Cluster, backup: Path) -> None:
    """Put a backup in the place of a stranded cluster."""
    with locked(cluster.home):
        _replace(cluster, backup)
    cluster.start()
