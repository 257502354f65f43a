def test_the_manual_is_searched_without_a_server(site, visit):
    page = visit((site / "index.html").as_uri(), folder=site.as_uri())
    page.locator(".md-search__input").click()
    page.keyboard.type("flood_level")
    page.locator(".md-search-result__link[href*='reference/settings']").first.click()
    page.wait_for_url("**/reference/settings.html*")
    assert "task.flood_level" in page.inner_text("article")
