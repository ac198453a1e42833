"""An edition of a study: its page, which is also the study's, and what is done with it."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.html import format_html, format_html_join
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.job_admin import JobAdmin
from core.pages import PagesAdmin, require
from core.tiles import png_response
from scenarios.exports import study_jobs
from scenarios.exports.study_formats import study_formats
from scenarios.exports.study_maps import small_map_png
from scenarios.models import Run
from scenarios.models.study import Edition, Study, StudyExport
from scenarios.studies import curation
from scenarios.studies.changes import changes_since_edition
from scenarios.studies.comparison import compare
from scenarios.studies.description import describe
from scenarios.studies.making import needs_own_method
from scenarios.studies.page import comparison_context, results_context
from scenarios.studies.running import cancel_edition, edition_to_compare


def edition_badges(edition: Edition) -> str:
    """Its marks, after its status unless it has simply finished."""
    marks = ((edition.adopted, "status-done", _("Adopted")), (edition.archived, "", _("Archived")))
    badges = format_html_join(
        " ", '<span class="badge {}">{}</span>', (mark[1:] for mark in marks if mark[0])
    )
    is_done = edition.status == Edition.Status.DONE
    return badges if is_done else format_html("{} {}", edition.status_badge(), badges)


def _results(request: HttpRequest, edition: Edition) -> dict[str, Any]:
    """A finished edition's figures, and its comparison with the one that is asked for."""
    description, formats = describe(edition), study_formats().values()
    others = list(Edition.objects.filter(status=Edition.Status.DONE).exclude(pk=edition.pk))
    usual = edition.previous or edition_to_compare(edition.study)
    wanted = request.GET.get("against", str(usual and usual.pk))
    against = next((other for other in others if str(other.pk) == wanted), None)
    return results_context(description, request.GET.get("figure", "")) | {
        "formats": [each for each in formats if not each.by_municipality],
        "municipality_formats": [each for each in formats if each.by_municipality],
        "others": others,
        "against": against,
        "compared": against and comparison_context(compare(description, describe(against))),
    }


def study_page(
    shown_by: PagesAdmin, request: HttpRequest, study: Study, edition: Edition | None
) -> HttpResponse:
    """The page of a study, with the results or the progress of one of its editions."""
    editions, may_run = list(study.editions.all()), request.user.has_perm("scenarios.add_edition")
    members = list(study.members.select_related("scenario"))
    is_done = edition and edition.status == Edition.Status.DONE
    is_newest = edition and edition == editions[0]
    return shown_by.page(
        request,
        "scenarios/study/page.html",
        title=edition.study_name if edition and not is_newest else study.name,
        opts=Edition._meta,
        study=study,
        job=edition,
        badges=edition and edition_badges(edition),
        editions=[(each, edition_badges(each)) for each in editions],
        newer=None if is_newest or not edition else editions[0],
        is_computing=any(each.is_unfinished for each in editions),
        may_start=may_run,
        members=[
            (
                each,
                each.scenario if each.has_own_method or needs_own_method(each.scenario) else study,
            )
            for each in members
        ],
        entries=edition and edition.entries.select_related("run").defer("run__snapshot"),
        changes=edition and is_done and is_newest and may_run and changes_since_edition(edition),
        **(_results(request, edition) if edition and is_done else {}),
    )


class DeletesAsAWhole(PagesAdmin):
    """Deleting goes through one function, which takes the runs too, or says why it can't."""

    delete_whole: Callable[[Any], None]

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        if not self.has_delete_permission(request):
            raise PermissionDenied
        if not (subject := self.get_object(request, object_id)):
            raise Http404
        if request.method != "POST":
            title = _("Delete “%(name)s”") % {"name": subject}
            return self.page(request, "scenarios/study/delete.html", title=title, subject=subject)
        with self.explaining(request):
            self.delete_whole(subject)
            messages.success(request, _("“%(name)s” was deleted.") % {"name": subject})
            return redirect(getattr(subject, "study", "admin:scenarios_study_changelist"))
        return redirect(subject)


@admin.register(Edition)
class EditionAdmin(DeletesAsAWhole, JobAdmin):
    keeps_history = True
    list_display = ("__str__", "status_badge", "adopted", "archived", "created_at")
    actions = None
    delete_whole = staticmethod(curation.delete_edition)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # editions start from studies

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/mark/", require_POST(self.mark_view), "mark"),
            self.route("<int:pk>/export/", require_POST(self.export_view), "export"),
            self.route("<int:pk>/maps/<int:run>.png", self.map_view, "map", cacheable=True),
            *super().get_urls(),
        ]

    def object_page(self, request: HttpRequest, obj: Edition) -> HttpResponse:
        return study_page(self, request, obj.study, obj)

    def cancel_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "scenarios.add_edition")
        edition = get_object_or_404(Edition, pk=pk)
        if not cancel_edition(edition):
            messages.warning(request, _("It had already ended, so it was not cancelled."))
        return redirect(edition)

    def mark_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "scenarios.change_edition")
        edition, names = get_object_or_404(Edition, pk=pk), ("adopted", "archived")
        with self.explaining(request):
            marks = {name: request.POST[name] == "1" for name in names if name in request.POST}
            curation.set_edition_marks(edition, **marks)
        return redirect(edition)

    def export_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        require(request, "scenarios.add_studyexport")
        edition = get_object_or_404(Edition, pk=pk)
        name, code = request.POST.get("format", ""), request.POST.get("municipality", "")
        user, language = self.user(request), get_language() or "ja"
        with self.explaining(request):
            return redirect(study_jobs.start_study_export(edition, name, code, user, language))
        return redirect(edition)

    def map_view(self, request: HttpRequest, pk: int, run: int) -> HttpResponse:
        finished = Run.objects.filter(edition_entry__edition=pk, status=Run.Status.DONE)
        return png_response(small_map_png(get_object_or_404(finished, pk=run)))


@admin.register(StudyExport)
class StudyExportAdmin(JobAdmin):
    list_display = ("__str__", "status_badge", "created_by_name", "created_at")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # it goes with its edition, or after a week

    def may_cancel(self, request: HttpRequest, job: Any) -> bool:
        return job.created_by == request.user or request.user.has_perm("scenarios.add_edition")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/download/", self.download_view, "download"),
            *super().get_urls(),
        ]

    def object_page(self, request: HttpRequest, obj: StudyExport) -> HttpResponse:
        chosen = study_formats().get(obj.format)
        return self.page(
            request,
            "scenarios/study/export.html",
            title=f"{chosen.label if chosen else obj.format} {obj.municipality_code}".strip(),
            study=obj.edition.study,
            job=obj,
            may_start=self.may_cancel(request, obj),
        )

    def download_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        return study_jobs.download(get_object_or_404(StudyExport, pk=pk))
