import django.core.validators
from django.db import migrations, models

from imports.migration_tools import record_changes

_BEFORE = record_changes("ground_borehole", ignore="log")


class Migration(migrations.Migration):
    dependencies = [
        ("ground", "0006_exposure_details"),
    ]

    operations = [
        migrations.AddField(
            model_name="borehole",
            name="entered_water_m",
            field=models.FloatField(
                blank=True,
                help_text="If filled in, liquefaction is assessed with this in place of the file's.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="water level to use (m below ground)",
            ),
        ),
        migrations.AddField(
            model_name="borehole",
            name="is_sample",
            field=models.BooleanField(default=False, verbose_name="invented for the sample"),
        ),
        migrations.AddField(
            model_name="borehole",
            name="slices",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="borehole",
            name="water_m",
            field=models.FloatField(
                null=True, verbose_name="water level in the file (m below ground)"
            ),
        ),
        migrations.AlterField(
            model_name="borehole",
            name="exclusion",
            field=models.CharField(
                blank=True,
                help_text="If filled in, new editions of the ground and new runs don't use this borehole.",
                max_length=300,
                verbose_name="reason to leave it out",
            ),
        ),
        migrations.RunSQL("DROP TRIGGER history ON ground_borehole", _BEFORE.sql),
        record_changes("ground_borehole", ignore="log slices"),
    ]
