"""What all reports share: the verdict, wording, plots and templates."""
