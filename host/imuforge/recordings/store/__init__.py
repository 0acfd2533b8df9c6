"""The HDF5 store. `docs/reference/store.md` gives its layout."""
