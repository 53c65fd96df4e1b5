"""What models and statistics hand each other: predictions, moments, Z and p."""
