"""Each module here declares downloads of a study, as a list of StudyFormat named FORMATS."""
