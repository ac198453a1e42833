from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0004_intensity_class"),
    ]

    operations = [
        migrations.AddField(
            model_name="station",
            name="closed_at",
            field=models.DateTimeField(editable=False, null=True, verbose_name="closed on"),
        ),
        migrations.AddField(
            model_name="station",
            name="record_code",
            field=models.CharField(
                db_default="",
                default="",
                editable=False,
                max_length=50,
                verbose_name="code in JMA's waveform files",
            ),
        ),
    ]
