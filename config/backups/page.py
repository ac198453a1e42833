"""The parts of the Backup page, and the warnings that the home page shows too."""

import shutil
import tempfile
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.models import User
from django.http import FileResponse
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from config.backups import automatic, back_up, holds_data
from config.backups.plan import MOST_KEPT, Plan, Record
from core.full_disk import is_nearly_full
from core.language import in_my_language, translate
from engine.messages import Refusal

_OLD = timedelta(days=2)


def _backup_warning(record: Record) -> str | None:
    if record.error:
        return _("The last automatic backup failed.") + " " + in_my_language(record.error)
    if record.last_made:
        age = timezone.now() - datetime.fromisoformat(record.last_made)
        if age > _OLD:
            return _("The last automatic backup is %(days)s days old.") % {"days": age.days}
    elif User.objects.filter(date_joined__lt=timezone.now() - _OLD).exists() and holds_data():
        return _("No automatic backup has been made yet.")
    return None


def storage_warnings() -> list[str]:
    """What threatens the data: a backup that failed or is old, and a disk that is nearly full."""
    plan, record, found = Plan.load(), Record.load(), []
    if plan.keep and (warning := _backup_warning(record)):
        found.append(warning)
    if is_nearly_full(settings.HOME):
        text = _("The disk that holds the data is nearly full: %(free)s is left. Free some space.")
        found.append(text % {"free": filesizeformat(shutil.disk_usage(settings.HOME).free)})
    elif plan.keep and record.folder_is_nearly_full:
        found.append(_("The disk for backups is nearly full. Free some space, or keep fewer."))
    return found


class PlanForm(forms.Form):
    chosen_folder = forms.CharField(
        label=gettext_lazy("Folder for backups"),
        required=False,
        max_length=1000,
        widget=forms.TextInput({"size": 60}),
        help_text=gettext_lazy(
            "The full path of a folder as the server sees it, such as /mnt/nas/yuremap. Choose "
            "another disk: if this is left blank, backups are lost together with the data."
        ),
    )
    keep = forms.IntegerField(
        label=gettext_lazy("Daily backups to keep"),
        min_value=0,
        max_value=MOST_KEPT,
        help_text=gettext_lazy("Older ones are deleted. 0 stops the daily backups."),
    )

    def clean_chosen_folder(self) -> str:
        try:
            Plan(self.cleaned_data["chosen_folder"]).check()
        except Refusal as refusal:
            raise forms.ValidationError(translate(refusal.message)) from None
        return self.cleaned_data["chosen_folder"]


def stored_backups(plan: Plan) -> list[dict[str, Any]]:
    """Each one's name and size. There are none if the folder can't be read."""
    with suppress(OSError):
        paths = automatic.stored_in(plan.folder)
        return [{"name": path.name, "size": path.stat().st_size} for path in paths]
    return []


def download() -> FileResponse:
    with tempfile.TemporaryDirectory(prefix="yuremap-") as folder:
        path = Path(folder, f"yuremap-{timezone.localtime():%Y%m%d-%H%M}.zip")
        back_up(path)
        return FileResponse(path.open("rb"), as_attachment=True)  # open, it outlasts its folder
