"""One module for each form that a table takes."""
