from django.db import models
from django.utils.translation import gettext_lazy as _

from scenarios.shipped_queries import QUERIES


class SavedQuery(models.Model):
    """A SELECT that staff can run from the site: one of their own, or one that is shipped."""

    name = models.CharField(_("name"), max_length=200)
    sql = models.TextField(
        "SQL",
        help_text=_("One SELECT on the reports views. :run_id stands for the run that is chosen."),
    )
    shipped = models.CharField(max_length=50, blank=True, editable=False)  # its key in QUERIES

    class Meta:
        ordering = ("id",)
        verbose_name = _("saved query")
        verbose_name_plural = _("saved queries")

    def __str__(self) -> str:
        return str(QUERIES[self.shipped].name) if self.shipped in QUERIES else self.name
