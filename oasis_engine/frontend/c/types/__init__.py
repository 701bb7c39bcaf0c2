"""The typed tree: names resolved, conversions explicit, constants folded and structs laid out."""
