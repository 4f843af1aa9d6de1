"""What all nodes share: topics, parameters, message conversion, spinning, and the client."""
