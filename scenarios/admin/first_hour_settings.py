"""The settings by which reports are computed from telegrams."""

from django.contrib import admin

from core.pages import SettingsAdmin
from scenarios.models.first_hour import FirstHourSettings


@admin.register(FirstHourSettings)
class FirstHourSettingsAdmin(SettingsAdmin):
    fields = ("use_calibration", "calibration", "pattern")
    keeps_history = True
