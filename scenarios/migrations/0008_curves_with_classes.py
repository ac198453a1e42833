import django.contrib.postgres.fields
from django.db import migrations, models

import scenarios.models.curves


class Migration(migrations.Migration):
    dependencies = [
        ("scenarios", "0007_published_faults"),
    ]

    operations = [
        migrations.AddField(
            model_name="collapsecurves",
            name="classes",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(),
                default=scenarios.models.curves.six_classes,
                size=None,
                verbose_name="Structure and era",
            ),
        ),
        migrations.AddField(
            model_name="collapsecurves",
            name="half_curves",
            field=models.JSONField(default=list, verbose_name="Total or half collapse"),
        ),
        migrations.AddField(
            model_name="collapsecurves",
            name="half_zero_below",
            field=models.FloatField(
                blank=True, default=5.0, verbose_name="no half collapse below intensity"
            ),
        ),
    ]
