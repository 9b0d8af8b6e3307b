"""The years that come from pinned public files: what each holds, and a few readers."""
