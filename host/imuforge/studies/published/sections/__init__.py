"""What each study shows, in a module of its name."""
