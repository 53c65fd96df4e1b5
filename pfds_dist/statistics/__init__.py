"""What is measured on a graph, what the models expect of it, and how significant the gap is."""
