"""Daily backups, the one before a migration, and what the home page says of them."""

import shutil
import stat
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.utils import timezone

from config.backups import automatic
from config.backups.plan import Plan, Record
from engine.messages import Refusal
from tests import made_up
from tests.config.offices import EAGER, contents_of, fill
from tests.installation import Installation, wait_for
from tests.stored import load


def test_the_sites_daily_backup_restores_on_another_machine(installation, fresh, tmp_path):
    (folder := tmp_path / "共有 フォルダ").mkdir()
    printed = fill(installation).run("backup", "--folder", folder, "--keep", 2, "--automatic")
    [made] = folder.iterdir()
    assert printed == f"{made}\n"
    ending = made.name.split("-", 3)[3]
    made.rename(kept := folder / f"yuremap-20200102-000000-{ending}")
    (folder / f"yuremap-20200101-000000-{ending}").touch()
    # Neither another installation's backups nor anybody's own are ever discarded.
    others = {folder / "yuremap-20190101-000000-daily-abcdef.zip", folder / "yuremap-20190101.zip"}
    for path in others:
        path.touch()

    with Installation(installation.home, EAGER) as office, office.serve("serve", "--no-worker"):
        wait_for(lambda: not list(folder.glob("*20200101*")))
        expected = contents_of(office)
    [today] = set(folder.iterdir()) - others - {kept}
    assert all(path.exists() for path in (kept, *others))
    assert stat.S_IMODE(today.stat().st_mode) == 0o600

    fresh.run("restore", today)
    assert contents_of(fresh) == expected
    assert "reproduced" in fresh.run("verify_run", 1)
    assert not (fresh.home / "backups").exists()


@pytest.fixture
def home(settings, tmp_path):
    settings.HOME = tmp_path / "home"
    settings.HOME.mkdir()
    return settings.HOME


@pytest.fixture
def disk(monkeypatch):
    """What every disk reports. It has room until a test says otherwise."""
    disk = SimpleNamespace(total=10**12, free=10**11)
    monkeypatch.setattr(shutil, "disk_usage", lambda _folder: disk)
    return disk


def test_a_failing_migration_is_backed_up_once_even_if_the_chosen_drive_is_gone(db, home):
    Plan(str(home / "unmounted")).save()
    for _attempt in range(2):
        with pytest.raises(ZeroDivisionError), automatic.migrating(needs_backup=True):
            raise ZeroDivisionError
        [path] = (home / "backups").iterdir()
        path.rename(path.with_name("the first"))
    assert not (home / "unmounted").exists()


def test_nothing_is_migrated_that_could_not_be_backed_up(db, home, disk):
    disk.free = 10**8
    with pytest.raises(Refusal, match=r"not updated.*disk is full.*--no-backup"):
        call_command("migrate", "sessions", "zero", verbosity=0)
    assert not list((home / "backups").iterdir())


def test_the_page_sets_the_plan_and_backs_up(staff, home, tmp_path):
    refused = staff.post("/admin/backup/", {"chosen_folder": tmp_path / "absent", "keep": 3})
    assert "there is no such folder" in refused.text
    assert Plan.load() == Plan()
    chosen = {"chosen_folder": tmp_path, "keep": 3, "now": ""}
    page = staff.post("/admin/backup/", chosen, follow=True)
    [path] = tmp_path.glob("*.zip")
    assert Plan.load() == Plan(str(tmp_path), 3)
    assert f"<td>{path.name}</td>" in page.text
    load("faults", made_up.FAULT)
    assert automatic.make_if_due() is None  # today's is there


def test_the_home_page_warns_of_an_old_backup_and_of_a_full_disk(staff, home, disk):
    def days_ago(days):
        return timezone.now() - timedelta(days=days, minutes=1)

    def warning():
        return staff.get("/admin/").text.partition('id="storage-warnings"')[2].split("</div>")[0]

    load("faults", made_up.FAULT)
    assert not warning()
    User.objects.update(date_joined=days_ago(3))
    assert "No automatic backup has been made" in warning()
    Record("a.zip", days_ago(1).isoformat()).save()
    assert not warning()
    Record("a.zip", days_ago(1).isoformat(), folder_is_nearly_full=True).save()
    assert "disk for backups is nearly full" in warning()
    Record("a.zip", days_ago(9).isoformat()).save()
    assert "is 9 days old" in warning()
    Plan(str(home / "unmounted")).save()
    with pytest.raises(Refusal):
        automatic.make_if_due()
    assert "failed" in warning()
    assert "unmounted: there is no such folder" in warning()
    Plan(keep=0).save()
    assert not warning()
    disk.free = 3 * 2**30
    assert "nearly full: 3.0\xa0GB is left" in warning()
