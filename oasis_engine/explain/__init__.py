"""From a proof to what people read."""
