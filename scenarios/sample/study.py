"""The sample's study. It is made of runs that the sample has anyway, so it computes nothing."""

from collections.abc import Sequence

from django.utils import timezone

from scenarios.models import Run
from scenarios.models.study import Edition, Study, StudyMember
from scenarios.sample.land import HYOGO
from scenarios.studies.facts import data_that_differ
from scenarios.studies.making import add_scenario, create_study
from scenarios.studies.running import new_edition

_NAME = "サンプル：兵庫県 日本海沿岸の地震被害想定調査"
_PURPOSE = "操作を試すための調査です。地盤は仮定、建物と人口は架空です。"


def load_study(runs: Sequence[Run]) -> None:
    """Add a study of the runs of Hyogo's faults, with a finished edition, unless there is one."""
    runs = [run for run in runs if run.status == Run.Status.DONE]
    is_taken = StudyMember.objects.filter(scenario__runs__in=runs).exists()
    if not runs or is_taken or Study.objects.filter(name=_NAME).exists():
        return
    study = create_study(_NAME, area_codes=[HYOGO], purpose=_PURPOSE, previous=None)
    named = [(add_scenario(study, run.scenario).name, run) for run in runs]
    # Runs that an older home made at different times, or that an edition has, can't be one edition.
    if data_that_differ(runs) or Edition.objects.filter(entries__run__in=runs).exists():
        return
    edition, now = new_edition(study, named, user=None), timezone.now()
    Edition.objects.filter(pk=edition.pk).update(
        status=Edition.Status.DONE, progress=1, started_at=now, finished_at=now
    )
