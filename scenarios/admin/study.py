"""A study: its list, its page, its settings and its earthquakes."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Prefetch, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core.pages import PagesAdmin, PartInline, require
from ground.areas import Area
from scenarios.admin.edition import DeletesAsAWhole, edition_badges, study_page
from scenarios.areas import describe_area
from scenarios.forms.scenario import FORMULA_FIELDS, PRESET_FIELDS
from scenarios.forms.settings import setting_fields
from scenarios.forms.study import AddEarthquakesForm, MemberFormSet, StudyForm
from scenarios.models.study import Edition, Study, StudyMember
from scenarios.options import SETTINGS
from scenarios.studies.curation import delete_study
from scenarios.studies.making import copy_study
from scenarios.studies.running import start_edition

Action = Callable[[HttpRequest, Study], HttpResponse]


class MemberInline(PartInline):
    model = StudyMember
    formset = MemberFormSet
    fields = ("position", "name", "has_own_method")

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # they are chosen on a page of their own


def _shown_edition(study: Study) -> Edition | None:
    """The adopted edition, or else the newest, in whatever state it is."""
    editions = list(study.editions.all())
    return next((each for each in editions if each.adopted), editions[0] if editions else None)


@admin.register(Study)
class StudyAdmin(DeletesAsAWhole, PagesAdmin):
    keeps_history = True
    opens_once_added = True
    form = StudyForm
    change_form_template = "scenarios/study/form.html"
    list_display = ("name", "area", "earthquakes", "state", "updated_at")
    search_fields = ("name", "purpose")
    actions = None
    delete_whole = staticmethod(delete_study)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Study]:
        studies = Study.objects.annotate(member_count=Count("members")).order_by("-id")
        return studies.prefetch_related(Prefetch("editions"))

    @admin.display(description=_("Area"))
    def area(self, study: Study) -> str:
        return describe_area(Area(tuple(study.area_codes)), {}, most=4)

    @admin.display(description=_("Earthquakes of the study"), ordering="member_count")
    def earthquakes(self, study: Any) -> int:
        return study.member_count

    @admin.display(description=_("status"))
    def state(self, study: Study) -> str:
        if not (edition := _shown_edition(study)):
            return str(_("Not computed yet"))
        return format_html("{} {}", edition.label, edition_badges(edition))

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        with_settings = type(StudyForm.__name__, (StudyForm,), setting_fields())
        return super().get_form(request, obj, change, **{"form": with_settings} | kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and db_field.name in ("previous", "calibration"):
            field.widget = field.widget.widget  # neither can be made or edited in a pop-up
        return field

    def get_inlines(self, request: HttpRequest, obj: Study | None) -> Any:
        return [MemberInline] if obj else []

    def get_fieldsets(self, request: HttpRequest, obj: Study | None = None) -> Any:
        everyday = [name for name, setting in SETTINGS.items() if setting.is_everyday]
        others = [name for name in SETTINGS if name not in everyday]
        data = ("buildings", "without_buildings", "population", "without_population")
        folded = {"classes": ["collapse"]}
        return (
            (None, {"fields": ("name", "purpose", "previous")}),
            (
                _("Area and ground"),
                {"fields": ("prefectures", "municipality_codes", "mesh", "ground")},
            ),
            (_("Method of calculation"), {"fields": PRESET_FIELDS}),
            (
                _("Formulas one by one (for specialists)"),
                {"fields": (*FORMULA_FIELDS, "velocity_model")} | folded,
            ),
            (_("Damage estimate"), {"fields": ("with_damage", *data, *everyday)}),
            (
                _("Details of the damage estimate (for specialists)"),
                {"fields": (*others, "curves", "occupancy", "occupants_ratio")} | folded,
            ),
        )

    def _action(self, name: str, permission: str, act: Action) -> URLPattern:
        """A button. If it is refused, it returns to the study and says why."""

        def view(request: HttpRequest, pk: int) -> HttpResponse:
            require(request, f"scenarios.{permission}")
            study = get_object_or_404(Study, pk=pk)
            with self.explaining(request):
                return act(request, study)
            return redirect(study)

        return self.route(f"<int:pk>/{name}/", require_POST(view), name)

    def get_urls(self) -> list[URLPattern]:
        return [
            self._action("run", "add_edition", self._run),
            self._action("copy", "add_study", self._copy),
            self._action("remove", "change_study", self._remove),
            self.route("<int:pk>/edit/", self.edit_view, "edit"),
            self.route("<int:pk>/earthquakes/", self.earthquakes_view, "earthquakes"),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        """The study's page, with its results. Its form is `edit_view`."""
        if not self.has_view_permission(request) or request.method == "POST":
            raise PermissionDenied
        if not (object_id.isascii() and object_id.isdigit()):
            raise Http404
        study = get_object_or_404(Study, pk=object_id)
        return study_page(self, request, study, _shown_edition(study))

    def edit_view(self, request: HttpRequest, pk: int) -> Any:
        require(request, "scenarios.change_study")
        return self.changeform_view(request, str(pk))

    def response_change(self, request: HttpRequest, obj: Study) -> HttpResponse:
        if "_run" in request.POST and request.user.has_perm("scenarios.add_edition"):
            with self.explaining(request):
                return self._run(request, obj)
        return redirect(obj)

    def earthquakes_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "scenarios.change_study")
        study = get_object_or_404(Study, pk=pk)
        form = AddEarthquakesForm(request.POST if request.method == "POST" else None)
        if form.is_valid() and form.add_to(study):
            return redirect(f"{study.get_absolute_url()}#earthquakes")
        title = _("Add earthquakes from the lists")
        return self.page(request, "scenarios/study/add.html", title=title, study=study, form=form)

    def _run(self, request: HttpRequest, study: Study) -> HttpResponse:
        return redirect(start_edition(study, self.user(request)))

    def _copy(self, request: HttpRequest, study: Study) -> HttpResponse:
        new = copy_study(study)
        text = _("This is the copy. It will be compared with the study that it was copied from.")
        messages.success(request, text)
        return redirect("admin:scenarios_study_edit", new.pk)

    def _remove(self, request: HttpRequest, study: Study) -> HttpResponse:
        chosen = request.POST.get("member", "")
        for member in study.members.all():
            if str(member.pk) == chosen:
                member.delete()
        return redirect(f"{study.get_absolute_url()}#earthquakes")
