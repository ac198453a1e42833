from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ground", "0004_waves"),
        ("imports", "0002_history"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="borehole",
            name="borehole_once",
        ),
        migrations.AlterField(
            model_name="borehole",
            name="avs30_basis",
            field=models.TextField(
                choices=[
                    ("measured", "Measured Vs"),
                    ("measured_and_n_values", "Measured Vs, and N-values elsewhere"),
                    ("n_values", "From N-values"),
                    ("none", "Too little data"),
                ],
                verbose_name="basis of AVS30",
            ),
        ),
        migrations.AddIndex(
            model_name="borehole",
            index=models.Index(fields=["lat_deg", "lon_deg"], name="borehole_position"),
        ),
    ]
