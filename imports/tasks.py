"""What the worker does for this app."""

from procrastinate.contrib.django import app

from core import jobs
from imports.importing import perform_import
from imports.models import Import


# Waiting jobs refer to tasks by these names, across upgrades too.
@app.task(name="import")
def import_task(job_id: int) -> None:
    if job := Import.objects.filter(pk=job_id).first():
        perform_import(job)


@app.periodic(cron="* * * * *")
@app.task(name="tidy_up", queueing_lock="tidy_up")
def tidy_up_task(timestamp: int) -> None:
    jobs.tidy_up()
