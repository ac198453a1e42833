"""The mail settings, and the record of what was sent."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.job_admin import JobAdmin
from core.pages import PagesAdmin, require
from scenarios.briefing import mailing
from scenarios.models.briefing import BriefingMail, MailSettings

MAY_CHANGE = "scenarios.change_mailsettings"
# If one of these changes, the stored password would go somewhere new, or in the clear.
_WHERE_THE_PASSWORD_GOES = {"host", "port", "security", "username"}


class MailSettingsForm(forms.ModelForm[MailSettings]):
    class Meta:
        model = MailSettings
        fields = (
            *("is_on", "send_drills", "recipients", "sender"),
            *("host", "port", "security", "username", "password"),
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["recipients"].widget = forms.Textarea({"rows": 5, "cols": 60})
        for name in ("sender", "host"):
            self.fields[name].widget.attrs["size"] = 40
        password: Any = self.fields["password"]
        password.widget, password.strip = (
            forms.PasswordInput({"autocomplete": "new-password"}),
            False,
        )
        if self.instance.password:
            password.help_text = _(
                "One is stored, and is never shown. Leave this blank to keep it."
            )

    def clean_password(self) -> str:
        if not self.cleaned_data.get("username"):
            return ""
        if typed := self.cleaned_data["password"]:
            return typed
        if not self.instance.password or _WHERE_THE_PASSWORD_GOES & set(self.changed_data):
            raise forms.ValidationError(_("Enter the password for this server and user name."))
        return self.instance.password


@admin.register(MailSettings)
class MailSettingsAdmin(PagesAdmin):
    """One page, in place of a list and a form."""

    keeps_history = True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def change_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require(request, MAY_CHANGE)
        return redirect("admin:scenarios_mailsettings_changelist")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        require(request, MAY_CHANGE)
        form = MailSettingsForm(request.POST or None, instance=MailSettings.current())
        if form.is_valid():
            form.save()
            messages.success(request, _("The mail settings were saved."))
            if "test" in request.POST:
                with self.explaining(request):
                    return redirect(mailing.start_test(self.user(request)))
            return redirect(request.path)
        template = "scenarios/briefing/mail_settings.html"
        return self.page(request, template, title=_("Mail settings"), form=form)


@admin.register(BriefingMail)
class BriefingMailAdmin(JobAdmin):
    list_display = ("__str__", "status_badge", "created_at", "attempts", "problem")
    list_filter = ("status",)

    def get_queryset(self, request: HttpRequest) -> Any:
        mails = super().get_queryset(request).select_related("report")
        return mails.defer("report__told", "report__silent_estimates")

    @admin.display(description=_("problem"))
    def problem(self, mail: BriefingMail) -> str:
        return mail.error_text

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        again = self.route("<int:pk>/again/", require_POST(self.again_view), "again")
        return [again, *super().get_urls()]

    def object_page(self, request: HttpRequest, obj: BriefingMail) -> HttpResponse:
        context = {"title": str(obj), "job": obj, "may_start": self.may_start(request)}
        return self.page(request, "scenarios/briefing/mail.html", **context)

    def again_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "scenarios.add_briefingmail")
        mail = get_object_or_404(BriefingMail, pk=pk)
        with self.explaining(request):
            mailing.send_again(mail)
        return redirect(mail)
