import django.contrib.postgres.fields
from django.db import migrations, models

from imports.migration_tools import record_changes


class Migration(migrations.Migration):
    dependencies = [
        ("ground", "0008_stock_by_position"),
    ]

    operations = [
        migrations.CreateModel(
            name="Office",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        help_text="It is printed on reports, briefings and residents' maps.",
                        max_length=200,
                        verbose_name="name of the office",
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
                    "threshold",
                    models.CharField(
                        choices=[
                            ("1", "1"),
                            ("2", "2"),
                            ("3", "3"),
                            ("4", "4"),
                            ("5-", "5 Lower"),
                            ("5+", "5 Upper"),
                            ("6-", "6 Lower"),
                            ("6+", "6 Upper"),
                            ("7", "7"),
                        ],
                        default="5-",
                        help_text="A telegram with this intensity or more in the area starts an estimate.",
                        max_length=2,
                        verbose_name="intensity that starts an estimate",
                    ),
                ),
            ],
            options={
                "verbose_name": "office settings",
                "verbose_name_plural": "office settings",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="office_one_row")
                ],
            },
        ),
        record_changes("ground_office"),
    ]
