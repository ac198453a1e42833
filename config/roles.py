"""The three roles. They are Django groups, so pages, tiles, downloads and the API all ask alike."""

from django.contrib.auth.models import Group, Permission, User
from django.utils.translation import gettext_lazy as _

VIEWER, ANALYST, ADMINISTRATOR = "viewer", "analyst", "administrator"
ROLES = {
    VIEWER: _("Viewer: reads results, and downloads them"),
    ANALYST: _("Analyst: also imports data, edits it, and runs scenarios"),
    ADMINISTRATOR: _("Administrator: also manages users and settings, and deletes base data"),
}
_BASE_DATA = (
    "groundmodel",
    "municipality",
    "population",
    "buildingstock",
    "velocitymodel",
    "shakingmap",
)
_ADMINISTRATORS_ONLY = (
    *("user", "office", "mapsettings"),
    *("telegramsettings", "firsthoursettings", "mailsettings"),
)
_APPS = ("imports", "ground", "stations", "scenarios")


def _lowest_role(permission: Permission) -> str:
    verb, model = permission.codename.split("_", 1)
    if model in _ADMINISTRATORS_ONLY or (verb == "delete" and model in _BASE_DATA):
        return ADMINISTRATOR
    is_download = permission.codename in ("add_export", "add_studyexport")
    return VIEWER if verb == "view" or is_download else ANALYST


def ensure_groups() -> None:
    own = Permission.objects.filter(content_type__app_label__in=_APPS)
    permissions = list(
        own | Permission.objects.filter(content_type__app_label="auth", content_type__model="user")
    )
    order = list(ROLES)
    for rank, role in enumerate(order):
        granted = [
            permission
            for permission in permissions
            if order.index(_lowest_role(permission)) <= rank
        ]
        Group.objects.get_or_create(name=role)[0].permissions.set(granted)


def role_of(user: User) -> str | None:
    held = {ADMINISTRATOR} if user.is_superuser else {group.name for group in user.groups.all()}
    return next((role for role in reversed(ROLES) if role in held), None)


def give_role(user: User, role: str) -> None:
    user.is_staff = True
    user.is_superuser &= role == ADMINISTRATOR
    user.save()
    user.groups.remove(*Group.objects.filter(name__in=ROLES))
    user.groups.add(Group.objects.get(name=role))
