"""The method of "On Scaling Data-Driven Loop Invariant Inference"."""
