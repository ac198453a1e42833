from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0002_history"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="listing",
            field=models.JSONField(default=dict),
        ),
    ]
