"""Files to typed frames, frames to engine inputs, and engine outputs to tables."""
