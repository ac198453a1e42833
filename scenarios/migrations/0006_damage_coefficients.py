from django.db import migrations, models

from imports.migration_tools import record_changes


class Migration(migrations.Migration):
    dependencies = [
        ("scenarios", "0005_kinds_of_shaking"),
    ]

    operations = [
        migrations.CreateModel(
            name="CoefficientSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                ("notes", models.TextField(blank=True, verbose_name="notes")),
                ("entries", models.JSONField(default=dict)),
            ],
            options={
                "verbose_name": "set of damage coefficients",
                "verbose_name_plural": "sets of damage coefficients",
                "ordering": ("name",),
            },
        ),
        record_changes("scenarios_coefficientset"),
    ]
