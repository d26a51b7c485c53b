"""From inputs, through the compiled core, to results."""
