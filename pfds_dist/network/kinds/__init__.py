"""The kinds of network: what a pair of nodes is, and which nodes are interchangeable."""
