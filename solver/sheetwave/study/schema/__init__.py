"""The keys of a study, and the kinds of value that they take."""
