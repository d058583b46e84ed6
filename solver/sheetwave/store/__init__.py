"""The Zarr store of a result. docs/result.md describes its format."""
