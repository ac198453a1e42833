import django.contrib.postgres.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import scenarios.labels
from imports.migration_tools import record_changes

# Whatever is not listed is frozen, so a column added later is protected from the start.
FREEZE = """
CREATE FUNCTION scenarios_edition_guard() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    open_columns text[] := '{adopted,archived}';
BEGIN
    IF TG_OP = 'DELETE' THEN
        IF OLD.adopted OR OLD.archived THEN
            RAISE integrity_constraint_violation
                USING MESSAGE = format('Edition %s is adopted or archived.', OLD.id);
        END IF;
        RETURN OLD;
    END IF;
    IF OLD.status IN ('queued', 'running') THEN
        open_columns := '{status,progress,error,started_at,finished_at}';
    END IF;
    IF to_jsonb(NEW) - open_columns IS DISTINCT FROM to_jsonb(OLD) - open_columns THEN
        RAISE integrity_constraint_violation USING MESSAGE = format('Edition %s is frozen.', OLD.id);
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER frozen BEFORE UPDATE OR DELETE ON scenarios_edition
FOR EACH ROW EXECUTE FUNCTION scenarios_edition_guard();

-- An edition gets its runs before it starts, and loses them only as it is deleted. That is
-- checked at the commit, since Django deletes an edition's entries before the edition.
CREATE FUNCTION scenarios_editionrun_guard() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM public.scenarios_edition WHERE id = coalesce(OLD.edition_id, NEW.edition_id)
            AND (TG_OP <> 'INSERT' OR status <> 'queued')
    ) THEN
        RAISE integrity_constraint_violation USING MESSAGE = 'The runs of an edition are frozen.';
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER frozen AFTER INSERT OR UPDATE ON scenarios_editionrun
FOR EACH ROW EXECUTE FUNCTION scenarios_editionrun_guard();
CREATE CONSTRAINT TRIGGER kept AFTER DELETE ON scenarios_editionrun INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION scenarios_editionrun_guard();

CREATE FUNCTION scenarios_run_marks_guard() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM public.scenarios_editionrun x
        JOIN public.scenarios_edition e ON e.id = x.edition_id
        WHERE x.run_id = NEW.id AND (
            e.adopted AND OLD.adopted > NEW.adopted OR e.archived AND OLD.archived > NEW.archived)
    ) THEN
        RAISE integrity_constraint_violation
            USING MESSAGE = format('Run %s is adopted or archived with its study.', NEW.id);
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER marked_with_study BEFORE UPDATE OF adopted, archived ON scenarios_run
FOR EACH ROW EXECUTE FUNCTION scenarios_run_marks_guard();
"""
UNFREEZE = """DROP FUNCTION
scenarios_edition_guard, scenarios_editionrun_guard, scenarios_run_marks_guard CASCADE"""


class Migration(migrations.Migration):
    dependencies = [
        ("ground", "0009_office"),
        ("imports", "0005_readers_version"),
        ("scenarios", "0009_learned_calibrations"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="scenario",
            name="calibration",
            field=models.ForeignKey(
                blank=True,
                help_text="Corrects each place by how it shook in past earthquakes.",
                limit_choices_to={"status": "done"},
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="%(class)ss",
                to="scenarios.learnedcalibration",
                verbose_name="learned calibration",
            ),
        ),
        migrations.CreateModel(
            name="Edition",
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
                ("number", models.PositiveIntegerField(verbose_name="edition")),
                (
                    "study_name",
                    models.TextField(db_column="name", verbose_name="name of the study"),
                ),
                ("purpose", models.TextField(blank=True, verbose_name="purpose")),
                ("adopted", models.BooleanField(default=False, verbose_name="adopted")),
                ("archived", models.BooleanField(default=False, verbose_name="archived")),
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
                    "previous",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="scenarios.edition",
                        verbose_name="compared with",
                    ),
                ),
            ],
            options={
                "verbose_name": "edition of a study",
                "verbose_name_plural": "editions of studies",
                "ordering": ("-id",),
            },
        ),
        migrations.CreateModel(
            name="EditionRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(verbose_name="name in the study")),
                ("position", models.PositiveIntegerField(verbose_name="order")),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="entries",
                        to="scenarios.edition",
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="edition_entry",
                        to="scenarios.run",
                    ),
                ),
            ],
            options={
                "verbose_name": "run of a study",
                "verbose_name_plural": "runs of studies",
                "ordering": ("position",),
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "preset",
                    models.CharField(
                        choices=scenarios.labels.preset_choices,
                        default="standard",
                        max_length=30,
                        verbose_name="method",
                    ),
                ),
                (
                    "attenuation",
                    models.CharField(
                        blank=True,
                        choices=scenarios.labels.attenuation_choices,
                        max_length=60,
                        verbose_name="attenuation relation",
                    ),
                ),
                (
                    "amplification",
                    models.CharField(
                        blank=True,
                        choices=scenarios.labels.amplification_choices,
                        max_length=60,
                        verbose_name="amplification formula",
                    ),
                ),
                (
                    "intensity",
                    models.CharField(
                        blank=True,
                        choices=scenarios.labels.intensity_choices,
                        max_length=60,
                        verbose_name="intensity formula",
                    ),
                ),
                (
                    "cap_mw",
                    models.BooleanField(
                        default=True,
                        help_text="As the national hazard maps do: the attenuation relation has no data above 8.3. A run says so whenever the cap applies.",
                        verbose_name="cap Mw at 8.3",
                    ),
                ),
                (
                    "deep",
                    models.CharField(
                        blank=True,
                        choices=scenarios.labels.deep_choices,
                        db_default="",
                        default="",
                        help_text="An earthquake deep in a plate shakes the Pacific side more than its distance suggests.",
                        max_length=12,
                        verbose_name="correction for deep earthquakes",
                    ),
                ),
                (
                    "area_codes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=5),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="Area",
                    ),
                ),
                (
                    "mesh",
                    models.CharField(
                        choices=[
                            ("1km", "1 km"),
                            ("500m", "500 m"),
                            ("250m", "250 m"),
                            ("125m", "125 m"),
                            ("50m", "50 m"),
                        ],
                        default="250m",
                        max_length=8,
                        verbose_name="mesh size",
                    ),
                ),
                (
                    "with_damage",
                    models.BooleanField(
                        default=True,
                        help_text="With whatever buildings, population and facilities have been imported.",
                        verbose_name="estimate damage",
                    ),
                ),
                (
                    "without_buildings",
                    models.BooleanField(default=False, verbose_name="use no building stock"),
                ),
                (
                    "without_population",
                    models.BooleanField(default=False, verbose_name="use no population"),
                ),
                (
                    "occupancy",
                    models.FloatField(
                        blank=True,
                        default=1.0,
                        help_text="For deaths: those indoors at the time of the earthquake, over those at 05:00.",
                        verbose_name="share of people indoors",
                    ),
                ),
                (
                    "occupants_ratio",
                    models.FloatField(
                        blank=True,
                        default=1.0,
                        help_text="For deaths: how many times those in a wooden one. 1 is an assumption.",
                        verbose_name="people in a non-wooden building",
                    ),
                ),
                ("settings", models.JSONField(blank=True, default=dict, verbose_name="settings")),
                ("name", models.CharField(max_length=200, verbose_name="name of the study")),
                (
                    "purpose",
                    models.TextField(
                        blank=True,
                        help_text="Why it is computed. Each run keeps a copy.",
                        verbose_name="purpose",
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True, verbose_name="last changed")),
                (
                    "buildings",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ground.buildingstock",
                        verbose_name="building stock",
                    ),
                ),
                (
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        help_text="Corrects each place by how it shook in past earthquakes.",
                        limit_choices_to={"status": "done"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="scenarios.learnedcalibration",
                        verbose_name="learned calibration",
                    ),
                ),
                (
                    "curves",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="scenarios.collapsecurves",
                        verbose_name="collapse curves",
                    ),
                ),
                (
                    "fitted_amplification",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="scenarios.fittedamplification",
                        verbose_name="or a fitted amplification",
                    ),
                ),
                (
                    "ground",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="ground.groundmodel",
                        verbose_name="ground model",
                    ),
                ),
                (
                    "population",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ground.population",
                        verbose_name="population by mesh",
                    ),
                ),
                (
                    "previous",
                    models.ForeignKey(
                        blank=True,
                        help_text="The results and the report are compared with it.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="scenarios.study",
                        verbose_name="previous study",
                    ),
                ),
                (
                    "velocity_model",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ground.velocitymodel",
                        verbose_name="velocity model",
                    ),
                ),
            ],
            options={
                "verbose_name": "study",
                "verbose_name_plural": "studies",
                "ordering": ("-id",),
            },
        ),
        migrations.AddField(
            model_name="edition",
            name="study",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="editions",
                to="scenarios.study",
                verbose_name="study",
            ),
        ),
        migrations.CreateModel(
            name="StudyExport",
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
                ("format", models.CharField(max_length=20)),
                ("municipality_code", models.CharField(blank=True, max_length=5)),
                ("language", models.CharField(max_length=8)),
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
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exports",
                        to="scenarios.edition",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="imports.keptfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "export of a study",
                "verbose_name_plural": "exports of studies",
                "ordering": ("-id",),
            },
        ),
        migrations.CreateModel(
            name="StudyMember",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name in the study")),
                ("position", models.PositiveIntegerField(verbose_name="order")),
                (
                    "has_own_method",
                    models.BooleanField(default=False, verbose_name="keeps its scenario's method"),
                ),
                (
                    "scenario",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="study_member",
                        to="scenarios.scenario",
                        verbose_name="scenario",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="members",
                        to="scenarios.study",
                    ),
                ),
            ],
            options={
                "verbose_name": "earthquake of the study",
                "verbose_name_plural": "earthquakes of the study",
                "ordering": ("position", "id"),
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="edition",
            constraint=models.UniqueConstraint(
                fields=("study", "number"), name="edition_number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="edition",
            constraint=models.UniqueConstraint(
                condition=models.Q(("adopted", True)), fields=("study",), name="one_adopted_edition"
            ),
        ),
        migrations.RunSQL([FREEZE], UNFREEZE),
        record_changes("scenarios_study", ignore="updated_at"),
        record_changes("scenarios_studymember", part_of=("scenarios_study", "study_id")),
        record_changes(
            "scenarios_edition",
            events="INSERT OR UPDATE OF adopted, archived OR DELETE",
            ignore="progress error created_by_id",
        ),
    ]
