"""Sets the order in which parallel workers get the test files."""


def pytest_collection_modifyitems(config, items):
    """Start with the files that run nodes. They take longest, and the short ones fill the end."""
    if hasattr(config, "workerinput"):
        with_nodes = {item.path for item in items if item.get_closest_marker("ros")}
        items.sort(key=lambda item: item.path not in with_nodes)
