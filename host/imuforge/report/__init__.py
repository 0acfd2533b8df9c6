"""The HTML report. `writing` runs `analysis` and then `sections`; the studies share `page`, `charts` and `style`."""
