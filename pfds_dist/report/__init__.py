"""Results for people: sentences, the terminal table and the page."""
