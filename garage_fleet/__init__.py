# Nothing else may go here: colcon installs a generated, empty file in this one's place.
# With this line a checkout on sys.path still finds the installed msg, srv and action.
__path__ = __import__("pkgutil").extend_path(__path__, __name__)
