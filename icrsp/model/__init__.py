"""The instance: its costs, its options and where its nodes lie."""
