"""The measurements of `cellclust bench`."""
