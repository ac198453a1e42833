from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ground", "0009_office")]

    operations = [
        migrations.AddField(
            model_name="facility",
            name="only_for",
            field=models.TextField(
                blank=True, db_default="", default="", verbose_name="designated only for"
            ),
        ),
    ]
