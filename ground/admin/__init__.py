from ground.admin import base, boreholes, exposure, ground, office, structure

__all__ = ["base", "boreholes", "exposure", "ground", "office", "structure"]
