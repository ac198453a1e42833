import django.contrib.gis.db.models.fields
import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

from imports.migration_tools import record_changes

# Until now a run's kind was told from its method and its snapshot. This is the last time.
STORE_KINDS = """
ALTER TABLE scenarios_run DISABLE TRIGGER frozen;
UPDATE scenarios_run SET kind = CASE
    WHEN method IN ('stochastic', 'hybrid') THEN 'detailed'
    WHEN snapshot ? 'sources' THEN 'maximum'
    WHEN earthquake_id IS NOT NULL THEN 'earthquake'
    ELSE 'fault' END;
ALTER TABLE scenarios_run ENABLE TRIGGER frozen;
UPDATE scenarios_verification SET verdict = 'reproduced' WHERE status = 'done';
"""


class Migration(migrations.Migration):
    dependencies = [
        ("ground", "0004_waves"),
        ("imports", "0002_history"),
        ("scenarios", "0004_waves"),
        ("stations", "0004_intensity_class"),
    ]

    operations = [
        migrations.AddField(
            model_name="fault",
            name="probability_30y",
            field=models.FloatField(
                blank=True,
                help_text="As published, such as 0.03 for 3 percent. No calculation uses it.",
                null=True,
                verbose_name="probability in 30 years (0 to 1)",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="kind",
            field=models.TextField(default="", verbose_name="kind of shaking"),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="scenario",
            name="settings",
            field=models.JSONField(blank=True, default=dict, verbose_name="settings"),
        ),
        migrations.AddField(
            model_name="scenario",
            name="without_buildings",
            field=models.BooleanField(default=False, verbose_name="use no building stock"),
        ),
        migrations.AddField(
            model_name="scenario",
            name="without_population",
            field=models.BooleanField(default=False, verbose_name="use no population"),
        ),
        migrations.AddField(
            model_name="verification",
            name="verdict",
            field=models.CharField(
                blank=True,
                choices=[
                    ("reproduced", "Reproduced"),
                    ("intact", "Intact, but not recomputable"),
                    ("damaged", "Damaged"),
                ],
                max_length=12,
                verbose_name="verdict",
            ),
        ),
        migrations.CreateModel(
            name="ShakingMap",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=100, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "credit",
                    models.CharField(
                        blank=True,
                        help_text="Whose data this is. It is shown with every result that uses it.",
                        max_length=300,
                        verbose_name="credit",
                    ),
                ),
                ("notes", models.TextField(blank=True, verbose_name="notes")),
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
                        max_length=8,
                        verbose_name="mesh size",
                    ),
                ),
                (
                    "measures",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        default=list,
                        size=None,
                        verbose_name="Values",
                    ),
                ),
                ("cells", models.IntegerField(default=0, verbose_name="cells")),
                (
                    "extent",
                    django.contrib.gis.db.models.fields.PolygonField(
                        null=True, spatial_index=False, srid=6668
                    ),
                ),
                ("digest", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "origin",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="imports.import",
                        verbose_name="import",
                    ),
                ),
            ],
            options={
                "verbose_name": "imported intensity map",
                "verbose_name_plural": "imported intensity maps",
                "ordering": ("code",),
            },
        ),
        migrations.CreateModel(
            name="ShakingBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("block", models.IntegerField()),
                (
                    "place",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.IntegerField(), size=None
                    ),
                ),
                ("amounts", models.BinaryField()),
                (
                    "shaking_map",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="scenarios.shakingmap",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="scenario",
            name="shaking_map",
            field=models.ForeignKey(
                blank=True,
                help_text="Its values are taken as they are, in place of a calculation.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="scenarios",
                to="scenarios.shakingmap",
                verbose_name="imported intensity map",
            ),
        ),
        migrations.AddConstraint(
            model_name="scenario",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("shaking_map__isnull", True),
                    models.Q(("earthquake__isnull", True), ("fault__isnull", True)),
                    _connector="OR",
                ),
                name="scenario_map_or_source",
            ),
        ),
        migrations.RunSQL([STORE_KINDS], migrations.RunSQL.noop),
        record_changes("scenarios_shakingmap", ignore="extent"),
    ]
