"""Pictures of results, structures and fields."""
