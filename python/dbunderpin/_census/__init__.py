"""A whole membership: read from the file as it was saved, checked, valued and totalled."""
