from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0002_history"),
        ("stations", "0003_surveys"),
    ]

    operations = [
        migrations.AddField(
            model_name="observation",
            name="intensity_class",
            field=models.CharField(
                blank=True,
                choices=[
                    ("0", "0"),
                    ("1", "1"),
                    ("2", "2"),
                    ("3", "3"),
                    ("4", "4"),
                    ("5-", "5 Lower"),
                    ("5+", "5 Upper"),
                    ("6-", "6 Lower"),
                    ("6+", "6 Upper"),
                    ("7", "7"),
                    ("5", "5 (undivided, before October 1996)"),
                    ("6", "6 (undivided, before October 1996)"),
                ],
                db_default="",
                default="",
                help_text="Only where the instrumental intensity is not known.",
                max_length=2,
                verbose_name="Intensity class",
            ),
        ),
        migrations.AddConstraint(
            model_name="observation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "intensity_class__in",
                        ["", "0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7", "5", "6"],
                    )
                ),
                name="observed_class_known",
            ),
        ),
    ]
