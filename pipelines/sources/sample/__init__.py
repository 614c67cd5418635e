"""The built-in sample: figures printed in the papers."""
