"""Thin wrappers for released functions that others have replaced. compat/moved.py lists them."""

from rest_framework.viewsets import ReadOnlyModelViewSet

from config.api_urls import router

LISTINGS = {
    prefix: endpoint
    for prefix, endpoint, _name in router.registry
    if issubclass(endpoint, ReadOnlyModelViewSet)
}
