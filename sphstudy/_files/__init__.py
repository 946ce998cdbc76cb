"""The NetCDF layout, both ways. docs/file-format.md is the specification. Schedules nothing."""
