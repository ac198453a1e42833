import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from imports.migration_tools import record_changes

FREEZE = """
CREATE FUNCTION scenarios_report_guard() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' AND OLD.is_drill THEN
        RETURN OLD;
    END IF;
    RAISE integrity_constraint_violation USING MESSAGE = format('Report %s is frozen.', OLD.id);
END $$;

CREATE TRIGGER frozen BEFORE UPDATE OR DELETE ON scenarios_firsthourreport
FOR EACH ROW WHEN (OLD.status NOT IN ('queued', 'running'))
EXECUTE FUNCTION scenarios_report_guard();
"""


class Migration(migrations.Migration):
    dependencies = [
        ("scenarios", "0010_studies"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FirstHourReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "In progress"),
                            ("done", "Finished"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("progress", models.FloatField(default=0)),
                ("error", models.JSONField(blank=True, null=True)),
                ("created_by_name", models.TextField(verbose_name="started by")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="date")),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "event_code",
                    models.CharField(db_index=True, max_length=50, verbose_name="earthquake code"),
                ),
                ("is_drill", models.BooleanField(default=False, verbose_name="drill")),
                ("office_name", models.TextField(blank=True, verbose_name="name of the office")),
                ("area", models.JSONField()),
                ("told", models.JSONField()),
                ("digest", models.CharField(max_length=64)),
                ("number", models.PositiveIntegerField(null=True, verbose_name="report number")),
                (
                    "basis",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("stations", "Corrected by the observed intensities"),
                            ("hypocentre", "From the hypocentre alone"),
                            ("observed_only", "Observed intensities only, with no estimate"),
                            ("cancelled", "Cancelled by JMA"),
                        ],
                        max_length=20,
                        verbose_name="basis of the estimate",
                    ),
                ),
                ("silent_estimates", models.JSONField(default=list)),
                ("notes", models.JSONField(default=list)),
                ("interruptions", models.PositiveIntegerField(default=0)),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="first_hour_report",
                        to="scenarios.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "first-hour report",
                "verbose_name_plural": "first-hour reports",
                "ordering": ("-id",),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("event_code", "number"), name="report_number_once"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("number__isnull", True), ("status", "done"), _negated=True
                        ),
                        name="finished_report_has_number",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="FirstHourSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "use_calibration",
                    models.BooleanField(
                        default=True,
                        help_text="Corrects each place by how it shook in past earthquakes.",
                        verbose_name="use a learned calibration",
                    ),
                ),
                (
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        help_text="If blank, the newest one is used.",
                        limit_choices_to={"status": "done"},
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="scenarios.learnedcalibration",
                        verbose_name="learned calibration",
                    ),
                ),
                (
                    "pattern",
                    models.ForeignKey(
                        blank=True,
                        help_text="Its ground model, mesh size, buildings, population, curves and coefficients are used. If blank, the newest data and the standard settings are.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="scenarios.scenario",
                        verbose_name="scenario to take the damage settings from",
                    ),
                ),
            ],
            options={
                "verbose_name": "settings of first-hour reports",
                "verbose_name_plural": "settings of first-hour reports",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="first_hour_one_row")
                ],
            },
        ),
        migrations.RunSQL([FREEZE], "DROP FUNCTION scenarios_report_guard CASCADE"),
        record_changes("scenarios_firsthoursettings"),
    ]
