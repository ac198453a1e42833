from copy import copy
from dataclasses import asdict
from typing import Any, ClassVar

from rest_framework import serializers, viewsets

from core.api import Endpoint, checked
from engine.messages import Refusal
from imports.formats import values
from scenarios.models import SourceCase
from scenarios.waves.inputs import M0_NM, parse_asperities, parse_hypocentre


class SourceCaseSerializer(serializers.ModelSerializer[SourceCase]):
    """An asperity has `plane` (from 0), `along_km`, `down_km`, `length_km`, `width_km` and `share`.
    The hypocentre has the first three. Left empty, either is placed by default."""

    parameters = serializers.SerializerMethodField()

    class Meta:
        model = SourceCase
        fields = (
            *("id", "fault", "name", "moment", "m0_nm", "long_fault", "rake_deg"),
            *("asperities", "hypocentre", "notes", "parameters"),
        )
        extra_kwargs: ClassVar = {
            "m0_nm": {"validators": [checked(M0_NM)]},
            "rake_deg": {"validators": [checked(values.RAKE_DEG)]},
        }

    def get_parameters(self, case: SourceCase) -> dict[str, Any] | None:
        """As the `recipe` command prints them; null if the fault no longer allows the case."""
        try:
            return asdict(case.source().parameters)
        except Refusal:
            return None

    def validate_asperities(self, given: Any) -> Any:
        return parse_asperities(given)

    def validate_hypocentre(self, given: Any) -> Any:
        return parse_hypocentre(given)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        case = copy(self.instance) if isinstance(self.instance, SourceCase) else SourceCase()
        for name, value in attrs.items():
            setattr(case, name, value)
        case.source().check()
        return attrs


class SourceCases(Endpoint, viewsets.ModelViewSet[SourceCase]):
    queryset = SourceCase.objects.select_related("fault").prefetch_related("fault__planes")
    serializer_class = SourceCaseSerializer
    filterset_fields = ("fault__code", "name")
