"""The HDF5 store. `docs/store.md` gives its layout."""
