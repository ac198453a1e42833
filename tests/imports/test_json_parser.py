def test_the_api_refuses_deep_nesting(staff):
    body = "[" * 200_000 + "]" * 200_000
    response = staff.post("/api/v1/scenarios/", body, content_type="application/json")
    assert response.status_code == 400
    assert "64" in response.text
