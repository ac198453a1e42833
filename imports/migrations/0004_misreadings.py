import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0003_listing"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="readers_version",
            field=models.IntegerField(default=2),
        ),
        migrations.CreateModel(
            name="Misreading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("subject_table", models.TextField(blank=True)),
                ("subject_id", models.BigIntegerField(null=True)),
                ("subject", models.TextField(verbose_name="Subject")),
                ("difference", models.JSONField()),
                ("corrected_at", models.DateTimeField(null=True, verbose_name="corrected")),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="misreadings",
                        to="imports.import",
                        verbose_name="import",
                    ),
                ),
            ],
            options={
                "verbose_name": "value read differently",
                "verbose_name_plural": "values read differently",
                "ordering": ("id",),
                "default_permissions": ("view",),
            },
        ),
        migrations.RunSQL("UPDATE imports_import SET readers_version = 1", migrations.RunSQL.noop),
    ]
