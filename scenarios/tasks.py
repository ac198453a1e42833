"""What the worker does for this app. Waiting jobs know these tasks by name, across upgrades too."""

from procrastinate.contrib.django import app

from scenarios.briefing.mailing import perform_mail
from scenarios.comparison.learning import perform_calibration
from scenarios.comparison.validation import perform_validation
from scenarios.drills.playing import deliver_due
from scenarios.exports.jobs import discard_old_exports, perform_export
from scenarios.exports.study_jobs import discard_old_study_exports, perform_study_export
from scenarios.first_hour.computing import perform_report
from scenarios.models import BriefingMail, Drill, Edition, Export, Run, StudyExport, Verification
from scenarios.models.first_hour import FirstHourReport
from scenarios.models.learned import LearnedCalibration, Validation
from scenarios.pages.preparing import prepare_page
from scenarios.runs.compute import PREPARE_PAGE_TASK, perform_run
from scenarios.runs.verify import perform_verification
from scenarios.studies.running import perform_edition
from scenarios.waves.solving import discard_old_folders


@app.task(name=Run.TASK)
def run_task(job_id: int) -> None:
    if run := Run.objects.filter(pk=job_id).first():
        perform_run(run)


@app.task(name=FirstHourReport.TASK)
def first_hour_report_task(job_id: int) -> None:
    if report := FirstHourReport.objects.brief().filter(pk=job_id).first():
        perform_report(report)


@app.task(name=BriefingMail.TASK)
def briefing_mail_task(job_id: int) -> None:
    if mail := BriefingMail.objects.filter(pk=job_id).first():
        perform_mail(mail)


@app.task(name=Drill.TASK)
def drill_task(job_id: int) -> None:
    if drill := Drill.objects.filter(pk=job_id).first():
        deliver_due(drill)


@app.task(name=PREPARE_PAGE_TASK)
def prepare_page_task(job_id: int) -> None:
    if run := Run.objects.brief().filter(pk=job_id, status=Run.Status.DONE).first():
        prepare_page(run)


@app.task(name=Verification.TASK)
def verify_task(job_id: int) -> None:
    if job := Verification.objects.filter(pk=job_id).first():
        perform_verification(job)


@app.task(name=Export.TASK)
def export_task(job_id: int) -> None:
    if job := Export.objects.filter(pk=job_id).first():
        perform_export(job)


@app.task(name=Edition.TASK)
def study_task(job_id: int) -> None:
    if edition := Edition.objects.filter(pk=job_id).first():
        perform_edition(edition)


@app.task(name=StudyExport.TASK)
def study_export_task(job_id: int) -> None:
    if job := StudyExport.objects.filter(pk=job_id).first():
        perform_study_export(job)


@app.task(name=LearnedCalibration.TASK)
def calibrate_task(job_id: int) -> None:
    if job := LearnedCalibration.objects.filter(pk=job_id).first():
        perform_calibration(job)


@app.task(name=Validation.TASK)
def validate_task(job_id: int) -> None:
    if job := Validation.objects.filter(pk=job_id).first():
        perform_validation(job)


@app.periodic(cron="17 * * * *")
@app.task(name="discard_old_exports", queueing_lock="discard_old_exports")
def discard_old_exports_task(timestamp: int) -> None:
    discard_old_study_exports()
    discard_old_exports()
    discard_old_folders()
