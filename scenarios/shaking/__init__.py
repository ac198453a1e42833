"""The kinds of shaking: each way in which a run can get the intensity of its cells."""
