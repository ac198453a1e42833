"""What the report of a study holds. `outline.describe_study` puts its chapters in order."""
