"""The sections of each study's report, in a module of the study's name."""
