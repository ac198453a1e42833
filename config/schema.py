"""Bring the database up to this version: Django's migrations, then Alembic's."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import translation

import migrations
from config import roles
from engine.messages import Message as _
from engine.messages import Refusal
from scenarios.models import SavedQuery
from scenarios.results import reports_role
from scenarios.shipped_queries import QUERIES

if TYPE_CHECKING:
    from alembic.config import Config

_ALEMBIC_FOLDER = Path(migrations.__file__).parent
_MIGRATION_LOCK = 0x7975_7265  # any number that nothing else locks


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_ALEMBIC_FOLDER).replace("%", "%%"))
    return config


def upgrade_results() -> None:
    """Alembic's migrations, then the checks of old runs and imports, and what is shipped."""
    from alembic import command

    from imports.rereading import find_misreadings
    from scenarios.runs.upgrade import seal_runs_of_format_1

    with transaction.atomic():
        command.upgrade(alembic_config(), "head")
        seal_runs_of_format_1()
        find_misreadings()
        reports_role.ensure_all()
        roles.ensure_groups()
        for key, query in QUERIES.items():
            with translation.override("ja"):
                SavedQuery.objects.update_or_create(
                    shipped=key, defaults={"name": str(query.name), "sql": query.sql}
                )


@contextmanager
def migration_lock() -> Iterator[None]:
    """Let one process at a time migrate, whichever machine it is on."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])


def results_revision() -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('results.alembic_version')")
        if not cursor.fetchone()[0]:
            return ""
        cursor.execute("SELECT max(version_num) FROM results.alembic_version")
        return cursor.fetchone()[0] or ""


def _newest_revision() -> str:
    # Revisions are named by their files' numbers, which spares every command loading Alembic.
    return max(path.name[:4] for path in (_ALEMBIC_FOLDER / "versions").glob("[0-9]*.py"))


def is_newer(
    applied: set[tuple[str, ...]], revision: str, loader: MigrationLoader | None = None
) -> bool:
    """Whether a database with these migrations comes from a later version than this."""
    loader = loader or MigrationLoader(None)
    unknown = applied - set(loader.disk_migrations)
    return revision > _newest_revision() or any(key[0] in loader.migrated_apps for key in unknown)


def _migration_names() -> set[tuple[str, str]]:
    """Each app's migrations, by their files' names, which spares every command loading them."""
    return {
        (app.label, path.stem)
        for app in apps.get_app_configs()
        for path in Path(app.path, "migrations").glob("[0-9]*.py")
    }


def _lacks_migrations(revision: str) -> bool:
    """Whether the database is behind this version. One that is ahead of it is refused."""
    applied = set(MigrationRecorder(connection).applied_migrations())
    if revision == _newest_revision() and applied == _migration_names():
        return False
    executor = MigrationExecutor(connection)
    if is_newer(set(executor.loader.applied_migrations), revision, executor.loader):
        raise Refusal(_("The database was made by a newer Yuremap. Upgrade this one."))
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    return revision != _newest_revision() or bool(plan)


def is_current() -> bool:
    if _lacks_migrations(results_revision()):
        return False
    return (
        dict(SavedQuery.objects.exclude(shipped="").values_list("shipped", "sql")).items()
        >= {key: query.sql for key, query in QUERIES.items()}.items()
    )
