"""Results as people take them away: files, tables, plots and the report."""
